// When there is a loan and when a fork, what a borrower gets of its own, and what happens when a lender is lost.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from '../../support/project.js';
import { recordedProject, testFile } from '../../support/verdicts.js';
import { assertAllPassed, library, runBorrowing } from './support.js';

const diesBorrowed = (wanted, options = '{}') =>
  `await expect.exit(() => process.exit(+isBorrowed()), exitedWithCode(${+wanted}), ${options});`;
const repeated = (count, body) =>
  `for (let n = 0; n < ${count}; n++) test('t' + n, async () => { ${body} });`;

test('by default, hosts, tests and death statements all borrow once there are a few', async () => {
  const probe = `const isBorrowed = () => { process.title = 'is ' + process.pid;
    return fs.readFileSync('/proc/' + process.ppid + '/cmdline', 'latin1').startsWith(process.title); };`;
  const source = testFile(`${probe} log(isBorrowed()); afterAll(() => {});
    test('a', async () => { log(isBorrowed()); await expect.death(() => { log(isBorrowed()); process.exit(1); }); });`);
  const folder = recordedProject(Object.fromEntries([1, 2, 3, 4].map((n) => [`${n}.test.cjs`, source])));
  assertAllPassed(await folder.run(['--jobs=1']), 4);
  assert.deepEqual(folder.takeLog(), Array(12).fill('true'));
  assertAllPassed(await folder.run(['--jobs=1', '--no-borrow']), 4);
  assert.deepEqual(folder.takeLog(), Array(12).fill('false'));
  folder.write('off.cjs', 'module.exports = { borrow: false };');
  assert.equal((await folder.run(['--jobs=1', '--config=off.cjs'])).code, 0);
  assert.deepEqual(folder.takeLog(), Array(12).fill('false'));
});

test('a borrower has its own pid, thread id, random numbers and processors, and zeros where a fork would', async () => {
  const source = `const allowed = () => /Cpus_allowed:.*/.exec(fs.readFileSync('/proc/self/status', 'utf8'))[0];
    const crypto = require('crypto'); crypto.randomBytes(8);
    trick('fill', trick('wipedPage'), 1, 1);
    afterAll(() => { if (trick('peek', trick('wipedPage')) !== 1 || allowed() !== processors) throw new Error('the lender has changed'); });
    ${repeated(
      6,
      `assert.true(isBorrowed());
      expect.eq([trick('threadIdInLibc'), +fs.readlinkSync('/proc/self'), trick('peek', trick('wipedPage')), allowed()], [process.pid, process.pid, 0, processors]);
      for (const value of [process.pid, Math.random(), crypto.randomBytes(8).toString('hex'), crypto.randomUUID()]) log(value);`,
    )}`;
  const preload =
    "globalThis.processors = /Cpus_allowed:.*/.exec(fs.readFileSync('/proc/self/status', 'utf8'))[0];";
  const run = await runBorrowing(source, { preload });
  assertAllPassed(run, 6);
  assert.equal(new Set(run.log).size, 6 * 4 + 1);
});

test("a lender that has used Node's threads still lends, and can use them again", async () => {
  // A Worker's end starts V8's pool on every Node. That has two threads, beside libuv's three and the main one.
  const work = `await Promise.all([1, 2, 3, 4, 5, 6].map(() => require('util').promisify(require('zlib').gzip)('text')));
    await require('events').once(new (require('worker_threads').Worker)('', { eval: true }), 'exit');
    if (fs.readdirSync('/proc/self/task').length < 6) throw new Error('a pool has not started');`;
  const source = `for (const name of ['A', 'B']) suite(name, () => {
    beforeAll(async () => { ${work} }); afterAll(async () => { ${work} });
    ${repeated(2, `assert.true(isBorrowed()); ${work} ${diesBorrowed(true)} ${work}`)} });`;
  assertAllPassed(await runBorrowing(source, { env: { UV_THREADPOOL_SIZE: '3' } }), 4);
});

test('a lender that has written more than there is room to copy lends with a new twin', async () => {
  const source = `test('writes', async () => { globalThis.kept = Buffer.alloc(1.1e9, 1); ${diesBorrowed(true)} });`;
  assertAllPassed(await runBorrowing(source), 1);
});

test("a borrower that is killed with libuv's signal lock does not hold up the next", async () => {
  const run =
    await runBorrowing(`test('takes', () => { assert.eq([isBorrowed(), trick('takeSignalLock')], [true, 1]); process.kill(process.pid, 'SIGKILL'); });
    test('listens', { timeout: 5000 }, async () => { const heard = require('events').once(process, 'SIGUSR2'); process.kill(process.pid, 'SIGUSR2'); await Promise.all([heard, sleep(20)]); });`);
  assert.deepEqual(run.statuses, ['T.takes failed', 'T.listens passed']);
  assert.match(run.of('T.takes').text, /^The process was killed by SIGKILL/);
});

test("no signal runs the lender's code in the borrower's memory", async () => {
  const source = `let heard = 0; process.on('SIGUSR2', () => log('heard ' + process.pid + ' ' + ++heard));
    afterAll(() => sleep(50).then(() => log('host ' + process.pid)));
    test('signals', async () => { assert.true(isBorrowed()); process.kill(process.ppid, 'SIGUSR2'); process.kill(process.pid, 'SIGUSR1'); await sleep(50); expect.eq(heard, 0); });`;
  const run = await runBorrowing(source);
  assertAllPassed(run, 1);
  const host = run.log.at(-1).split(' ')[1];
  assert.deepEqual(
    run.log.filter((line) => line.startsWith('heard')),
    [`heard ${host} 1`],
  );
  assert.doesNotMatch(run.of('T.signals').output, /Debugger/);
});

test('a death statement is forked while its test has anything to do', async () => {
  const rows = {
    idle: diesBorrowed(true),
    timer: `const timer = setTimeout(() => {}, 9999); ${diesBorrowed(false)} clearTimeout(timer);`,
    unreferencedTimer: `setTimeout(() => {}, 9999).unref(); ${diesBorrowed(false)}`,
    server: `await require('events').once(require('net').createServer().listen(0, '127.0.0.1').unref(), 'listening'); ${diesBorrowed(false)}`,
    signalHandler: `process.on('SIGUSR2', () => {}); ${diesBorrowed(false)}`,
    stdin: diesBorrowed(false, "{ stdin: 'text' }"),
    interact: diesBorrowed(false, '{ interact() {} }'),
    tty: diesBorrowed(false, '{ tty: true }'),
    timeout: diesBorrowed(false, '{ timeout: 9999 }'),
    waitsForAnother: `const path = currentTest().tmpDir + '/ready';
      await Promise.all([expect.death(() => { while (!fs.existsSync(path)); process.exit(1); }), expect.death(() => { fs.writeFileSync(path, ''); process.exit(1); })]);`,
  };
  const tests = Object.entries(rows).map(([name, body]) => `test('${name}', async () => { ${body} });`);
  assertAllPassed(await runBorrowing(tests.join('\n')), tests.length);
});

test('a parked test still stops a statement that spins or floods, and runs its hooks', async () => {
  const run = await runBorrowing(`afterEach(() => log('afterEach'));
    test('spins', { timeout: 1500 }, () => expect.death(() => { log(isBorrowed()); for (;;); }));
    test('floods', () => expect.death(() => { log(isBorrowed()); for (const text = Buffer.alloc(2 ** 20, 65); ; ) fs.writeSync(2, text); }));`);
  assert.match(run.of('T.spins').text, /Result: timed out after \d+ ms\./);
  assert.match(run.of('T.floods').text, /Result: wrote more than 256 MiB/);
  assert.deepEqual(run.log, ['true', 'afterEach', 'true', 'afterEach', 'afterAll']);
});

const FORKED = {
  'concurrent tests': [
    `suite('S', { concurrent: true }, () => { ${repeated(5, 'expect.false(isBorrowed());')} });`,
  ],
  "a lender that holds another's addon": [
    `trick('pageSize'); ${repeated(5, 'expect.false(isBorrowed());')}`,
    { env: { LD_PRELOAD: '' } },
  ],
  'a lender with a live fork of its own': [
    `trick('linger', 0, 0, 1500); ${repeated(5, 'expect.false(isBorrowed());')}`,
  ],
  'a system without process_vm_readv': [
    repeated(5, 'expect.false(isBorrowed());'),
    { env: { TRICKS_DENY: 'process_vm_readv' } },
  ],
  'Linux before 5.16': [
    repeated(5, 'expect.false(isBorrowed());'),
    { shell: 'set -- setarch --uname-2.6 "$@"' },
  ],
};

for (const [name, [source, options]] of Object.entries(FORKED)) {
  test(`there are forks for ${name}`, async () => assertAllPassed(await runBorrowing(source, options), 5));
}

test("a borrower may load another's addon", async () => {
  const source = repeated(3, "expect.eq([isBorrowed(), trick('pageSize') > 0], [true, true]);");
  assertAllPassed(await runBorrowing(source, { env: { LD_PRELOAD: '' } }), 3);
});

const KILL_TWIN = `const children = (pid) => fs.readFileSync('/proc/' + pid + '/task/' + pid + '/children', 'utf8').trim().split(' ').map(Number);
  for (const pid of children(worker)) if (pid > 1 && pid !== process.ppid) { process.kill(pid, 'SIGKILL'); await sleep(100); }`;
const SPOILERS = {
  'a fork that outlives it': "trick('linger', 0, 0, 5000);",
  'unmapping shared memory': "trick('unmap', shared, 4096);",
  'killing the twin': KILL_TWIN,
};
const SPOILT = /changed borrowed memory in a way that cannot be undone/;
const preload = "globalThis.shared = trick('mapShared', 0, 4096); globalThis.worker = process.pid;";

for (const [name, deed] of Object.entries(SPOILERS)) {
  test(`a test that spoils its lender by ${name} costs no verdict`, async () => {
    const source = `let count = 0; suite('S', () => { afterAll(() => { throw new Error('afterAll ran'); });
      test('before', () => expect.eq(count++, 0));
      test('spoils', async () => { expect.eq(count++, 0); if (isBorrowed()) { ${deed} } }); });
      test('after', () => expect.eq([count++, isBorrowed()], [0, false]));`;
    const files = {
      'U.test.cjs': testFile("afterAll(() => {}); test('next', () => expect.true(isBorrowed()));"),
    };
    const run = await runBorrowing(source, { preload, files });
    const failed = run.results.filter(({ status }) => status !== 'passed');
    assert.deepEqual(
      failed.map(({ text }) => /afterAll ran/.test(text)),
      [true],
      run.output,
    );
    assert.equal(run.results.length, 5, run.output);
    assert.deepEqual(
      run.notices.map(({ level, message }) => [level, SPOILT.test(message)]),
      [
        ['warning', false],
        ['note', true],
      ],
    );
    assert.match(run.notices[0].message, /^S\.spoils has run twice/);
  });
}

test('a test that spoils its lender runs only once if no afterAll hook depends on it', async () => {
  const files = {
    'T.test.cjs':
      testFile(`test('spoils', () => { log('spoils'); assert.true(isBorrowed()); trick('unmap', shared, 4096); });
      test('after', () => expect.false(isBorrowed()));`),
  };
  const run = await runBorrowing('', { preload, files, args: ['--strict'] });
  assert.deepEqual(
    [run.code, run.statuses, run.log],
    [0, ['T.spoils passed', 'T.after passed'], ['spoils']],
    run.output,
  );
});

test('a failure is kept when its test has spoilt its lender, or has been spoilt', async () => {
  const spoil = "if (isBorrowed()) trick('unmap', shared, 4096);";
  const bodies = {
    fails: `expect.false(isBorrowed()); ${spoil}`,
    crashes: `${spoil} if (isBorrowed()) process.kill(process.pid, 'SIGSEGV');`,
    lends: `expect.false(isBorrowed()); await expect.death(() => { ${spoil} process.exit(1); });`,
  };
  for (const [name, body] of Object.entries(bodies)) {
    const run = await runBorrowing(`test('a', async () => { ${body} }); test('b', () => {});`, { preload });
    assert.deepEqual(run.statuses, ['T.a failed', 'T.b passed'], name);
    assert.match(run.of('T.a').text, name === 'crashes' ? /killed by SIGSEGV/ : /isBorrowed/);
  }
});

for (const isolation of ['test', 'file']) {
  test(`a statement that spoils its test costs no verdict (--isolation=${isolation})`, async () => {
    const statement = "() => { if (isBorrowed()) trick('unmap', shared, 4096); process.exit(3); }";
    for (const [code, status] of [
      [3, 'passed'],
      [4, 'failed'],
    ]) {
      const source = `test('a', () => expect.exit(${statement}, exitedWithCode(${code}))); test('b', () => {});`;
      const run = await runBorrowing(source, { preload, args: [`--isolation=${isolation}`] });
      assert.deepEqual([run.statuses, run.log], [[`T.a ${status}`, 'T.b passed'], ['afterAll']], run.output);
      assert.match(run.notices[0].message, /^T\.a has run twice/);
      assert.equal(run.notices[0].level, 'warning');
      assert.match(run.notices[1].message, SPOILT);
    }
  });
}

test('when all that share the memory are killed at once, as when it runs out, the running test is blamed', async () => {
  const source = `test('before', () => {});
    test('hungry', () => { assert.true(isBorrowed()); require('child_process').execSync(['kill -9', worker, process.ppid, process.pid].join(' ')); });
    test('after', () => expect.true(isBorrowed()));`;
  const run = await runBorrowing(source, { preload });
  assert.deepEqual(run.statuses, ['T.before passed', 'T.hungry failed', 'T.after passed']);
});

test('in a row of tests, each failure, retry and leftover process stays with its own test', async () => {
  const source = `for (let n = 0; n < 20; n++) test('t' + n, { retries: 1 }, () => {
    log(n);
    if (n === 6 || (n === 9 && !fs.readFileSync('log', 'utf8').includes('9\\n9'))) process.exit(0);
    if (n === 12) require('child_process').execSync('sleep 30 &', { stdio: 'ignore' });
  });`;
  const run = await runBorrowing(source);
  const numbers = Array.from({ length: 20 }, (_, n) => n);
  assert.deepEqual(run.log, [
    ...numbers.flatMap((n) => (n === 6 || n === 9 ? [`${n}`, `${n}`] : `${n}`)),
    'afterAll',
  ]);
  assert.deepEqual(
    run.results.map(({ status, flaky, warnings }) => [flaky ? 'flaky' : status, warnings.length]),
    numbers.map((n) => [n === 6 ? 'failed' : n === 9 ? 'flaky' : 'passed', +(n === 12)]),
  );
});

test('doctor says whether borrowing works, and why not', async () => {
  const { run } = project();
  assert.match((await run(['doctor'])).stdout, /^borrowed memory +works$/m);
  const denied = await run(['doctor'], { env: { LD_PRELOAD: library, TRICKS_DENY: 'process_vm_readv' } });
  assert.match(denied.stdout, /^borrowed memory +does not work: .*process_vm_readv/m);
  assert.equal(denied.code, 0);
});

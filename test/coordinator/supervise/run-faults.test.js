// Faults of the run itself.
import assert from 'node:assert/strict';
import { existsSync, readdirSync } from 'node:fs';
import { test } from 'node:test';
import { isRunning } from '../../support/processes.js';
import { temporaryFolder } from '../../support/project.js';
import { BORROWING, recordedProject, testFile, until, WAYS } from '../../support/verdicts.js';

const logged = (name, extra = '') =>
  `{ name: '${name}', setUp() { log('up ${name}'); }, tearDown() { log('down ${name}'); }, ${extra} }`;

const BAD_ENVIRONMENTS = {
  throws: ["setUp() { throw new Error('no database'); }", /no database/],
  exits: ['setUp() { process.exit(0); }', /exited with code 0 during setUp/],
  spins: ['timeout: 1000, setUp() { for (;;); }', /timed out after 1000 ms/],
  'returns a function': ['setUp() { return { close() {} }; }', /structured-cloneable/],
};

for (const [what, [members, message]] of Object.entries(BAD_ENVIRONMENTS)) {
  test(`an environment that ${what} fails the run, and the earlier ones are torn down`, async () => {
    const folder = recordedProject(
      { 'T.test.cjs': testFile("test('a', () => log('ran'));") },
      `environments: [${logged('first')}, { name: 'bad', ${members} }, ${logged('last')}]`,
    );
    const run = await folder.run([]);
    assert.equal(run.code, 1);
    assert.deepEqual(run.statuses, ['Environment/bad.setUp failed']);
    assert.match(run.results[0].text, message);
    assert.deepEqual(folder.takeLog(), ['up first', 'down first']);
  });
}

test('an environment that dies during the run, or in its tear-down, fails the run', async () => {
  const folder = recordedProject(
    {
      'T.test.cjs': testFile(
        "test('a', async () => { process.kill(environment('dies'), 'SIGKILL'); await sleep(100); });",
      ),
    },
    `environments: [${logged('first')}, { name: 'dies', setUp: () => process.pid }, { name: 'exits', tearDown: () => process.exit(0) }]`,
  );
  const run = await folder.run([]);
  assert.deepEqual(run.statuses, [
    'T.a passed',
    'Environment/exits.tearDown failed',
    'Environment/dies.tearDown failed',
  ]);
  assert.match(run.results[2].text, /SIGKILL while the tests were running/);
  assert.deepEqual([run.code, ...folder.takeLog()], [1, 'up first', 'down first']);
});

/** Starts a run that hangs with a spinning test, a grandchild and a command, and gives their pids. */
async function startHanging(way, tearDown = "log('down');") {
  const folder = recordedProject(
    {
      'T.test.cjs': testFile(`test('quick', () => {});
        test('hangs', () => expect.death(command('sleep', ['60']), { interact(child) {
          const grandchild = require('node:child_process').spawn('sleep', ['60']);
          log(['pids', process.pid, child.pid, grandchild.pid, environment('e')].join(' ')); for (;;); } }));
        test('never', () => {});`),
    },
    `environments: [{ name: 'e', setUp: () => process.pid, async tearDown() { ${tearDown} } }]`,
  );
  const tmp = temporaryFolder();
  const running = folder.start(way, { env: { TMPDIR: tmp } });
  await until(() => folder.read('log').includes('pids'), 'the test to start');
  const pids = folder.takeLog()[0].split(' ').slice(1);
  assert.equal(pids.filter(isRunning).length, 4);
  const nothingRemains = () =>
    until(() => !pids.some(isRunning) && readdirSync(tmp).length === 0, 'the clean-up');
  return { ...running, folder, nothingRemains };
}

for (const way of WAYS) {
  for (const [signal, code] of [
    ['SIGINT', 130],
    ['SIGTERM', 143],
  ]) {
    test(`${signal} stops the tests, tears down and reports what finished (${way.join(' ')})`, async () => {
      const { child, ended, folder, nothingRemains } = await startHanging(way);
      child.kill(signal);
      const run = await ended;
      assert.deepEqual([run.code, run.statuses, folder.takeLog()], [code, ['T.quick passed'], ['down']]);
      await nothingRemains();
    });
  }

  test(`nothing outlives a runner that is killed (${way.join(' ')})`, async () => {
    const { child, ended, nothingRemains } = await startHanging(way);
    child.kill('SIGKILL');
    assert.equal((await ended).signal, 'SIGKILL');
    await nothingRemains();
  });

  test(`tmpDir is one folder for a test and its statement, and goes after a crash (${way.join(' ')})`, async () => {
    const folder = recordedProject({
      'T.test.cjs': testFile(`test('crashes', async () => { const { tmpDir } = currentTest();
          await expect.death(() => { fs.writeFileSync(currentTest().tmpDir + '/made', ''); process.exit(1); });
          log(tmpDir); log(fs.readdirSync(tmpDir)); process.abort(); });
        test('next', () => expect.eq(fs.readdirSync(currentTest().tmpDir), []));`),
    });
    const run = await folder.run(way);
    const [path, content] = folder.takeLog();
    assert.deepEqual(
      [run.statuses, content, existsSync(path)],
      [['T.crashes failed', 'T.next passed'], 'made', false],
    );
  });

  test(`a result that cannot be written is no pass (${way.join(' ')})`, async () => {
    const run = await recordedProject({
      'T.test.cjs':
        testFile(`test('statement', () => expect.death(() => { expect.true(false, 'x'.repeat(70000)); process.exit(1); }));
        test('fails', () => expect.true(false, 'x'.repeat(70000)));`),
    }).run(way, { shell: "trap '' XFSZ; ulimit -f 64" });
    assert.deepEqual(
      [run.code, run.of('T.statement').status, run.of('T.fails').status],
      [1, 'failed', 'failed'],
      run.output,
    );
    assert.match(run.of('T.fails').text, /is the disk full/);
  });
}

test('a second Ctrl-C leaves at once', async () => {
  const { child, ended, folder, nothingRemains } = await startHanging(
    BORROWING,
    "log('down'); await sleep(100000);",
  );
  child.kill('SIGINT');
  await until(() => folder.read('log').includes('down'), 'the tear-down');
  await new Promise((resolve) => setTimeout(resolve, 300));
  child.kill('SIGINT');
  assert.equal((await ended).code, 130);
  await nothingRemains();
});

test('a closed or full stdout ends the run, and not with 0', async () => {
  const folder = recordedProject(
    { 'T.test.cjs': testFile("test('a', () => {});") },
    `environments: [${logged('e')}]`,
  );
  const { child, ended } = folder.start(['--repeat=-1']);
  child.stdout.once('data', () => child.stdout.destroy());
  assert.equal((await ended).code, 141);
  assert.equal(folder.takeLog().at(-1), 'down e');
  const full = await folder.run([], { shell: 'exec >/dev/full' });
  assert.equal(full.code, 1);
  assert.match(full.stderr, /stdout cannot be written.*ENOSPC/);
});

test('a fork that the system refuses fails the test and says so', async () => {
  const folder = recordedProject({
    'T.test.cjs':
      testFile(`if (process.getuid() === 0) { fs.chmodSync(fs.readlinkSync('/proc/self/fd/1').replace(/[^/]*$/, ''), 0o777); process.setuid(65534); }
      require('node:child_process').execFileSync('prlimit', ['--nproc=1', '--pid', String(process.pid)]);
      test('a', () => {}); test('b', () => expect.death(() => process.exit(1)));`),
  });
  const run = await folder.run(['--style=fast']);
  assert.deepEqual(run.statuses, ['T.a failed', 'T.b failed']);
  for (const { text } of run.results) assert.match(text, /fork failed: .*EAGAIN/);
});

test('a listener that exits cannot end the run green', async () => {
  const folder = recordedProject(
    { 'T.test.cjs': testFile("test('a', () => {});") },
    'listeners: [{ onTestStart: () => process.exit(0) }]',
  );
  const run = await folder.run([]);
  assert.equal(run.code, 1);
  assert.match(run.stderr, /ended early/);
});

test('descriptors, children and temporary files stay flat over repeats', async () => {
  const count =
    "['/proc/self/fd', '/proc/' + process.ppid + '/fd', fs.readlinkSync('/proc/self/fd/1').replace(/[^/]*$/, '')].map((path) => fs.readdirSync(path).length)";
  const folder = recordedProject(
    {
      'T.test.cjs':
        testFile(`log([...${count}, fs.readFileSync('/proc/' + process.ppid + '/task/' + process.ppid + '/children', 'utf8').split(' ').length]);
      test('dies', () => { currentTest().tmpDir; return expect.death(() => process.abort()); }); test('crashes', () => process.abort());`),
    },
    "listeners: [{ onTestIterationEnd: () => log('coordinator ' + fs.readdirSync('/proc/self/fd').length) }]",
  );
  await folder.run(['--repeat=25', '--style=fast', '--jobs=1']);
  const lines = folder.takeLog();
  assert.equal(lines.length, 50);
  assert.deepEqual(new Set(lines.slice(4)).size, 2, lines.join('\n'));
});

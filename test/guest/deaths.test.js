import assert from 'node:assert/strict';
import { guestTable, inEachWay, REPLAYED, runUnder } from './support.js';

const VERDICTS = {
  locals: [
    `const code = 1 + 1; const main = (args) => { console.error('usage', args[0]); process.exit(code); };
    const { stderr } = await expect.exit(() => main(['--bad']), exitedWithCode(2), /usage/); expect.eq(stderr, 'usage --bad\\n');`,
  ],
  later: [
    'await expect.exit(async () => { await fs.promises.stat("."); await sleep(5); process.exit(3); }, exitedWithCode(3));',
  ],
  exitCode: ['await expect.exit(() => { process.exitCode = 4; }, exitedWithCode(4));'],
  signal: ["await expect.exit(() => process.kill(process.pid, 'SIGTERM'), killedBySignal('SIGTERM'));"],
  abort: ["await expect.exit(() => process.abort(), killedBySignal('SIGABRT'));"],
  uncaught: [
    "await expect.exit(() => void setTimeout(() => { throw new Error('boom'); }), exitedWithCode(1), /boom/);",
  ],
  rejection: ["await expect.exit(() => void Promise.reject(new Error('boom')), exitedWithCode(1), /boom/);"],
  stdin: [
    "await expect.exit(() => { process.stdin.on('data', (text) => process.exit(+text)); }, exitedWithCode(7), { stdin: '7' });",
  ],
  noInput: ['await expect.exit(() => process.exit(fs.readFileSync(0).length + 5), exitedWithCode(5));'],
  interact: [
    `await expect.exit(() => { process.on('SIGINT', () => process.exit(9)); setInterval(() => {}, 100); console.log('ready'); },
    exitedWithCode(9), { async interact(child) { await child.waitFor('ready'); child.kill('SIGINT'); } });`,
  ],
  tty: [
    `await expect.exit(() => { console.log('tty', process.stdout.isTTY); process.stdin.on('data', () => process.exit(6)); },
    exitedWithCode(6), { tty: true, stdout: 'tty true', env: { NO_COLOR: '1', FORCE_COLOR: undefined }, stdin: 'y\\n' });`,
  ],
  variables: [
    `process.env.MINE = 'a'; await expect.exit(() => { console.error(process.env.MINE + process.env.GIVEN, process.cwd()); process.exit(1); },
    exitedWithCode(1), { env: { GIVEN: 'b' }, cwd: '/usr', stderr: 'ab /usr' });
    await expect.exit(command('sh', ['-c', 'echo $MINE >&2; exit 1']), exitedWithCode(1), 'a');`,
  ],
  keptReferences: [
    `await expect.death(() => { keptError('one'); keptStream.write('two'); keptProcess.exit(1); }, /^one\\ntwo$/);`,
  ],
  earlierHandler: [
    `process.once('SIGUSR2', () => process.exit(8)); try { await expect.exit(async () => { process.kill(process.pid, 'SIGUSR2'); await sleep(5000); }, exitedWithCode(8)); }
    finally { process.removeAllListeners('SIGUSR2'); }`,
  ],
  noChannel: [
    'await expect.exit(() => process.exit(process.send || process.connected ? 1 : 2), exitedWithCode(2));',
  ],
  quietEnd: [
    "expect.eq(await expect.exit(() => process.exit(0), exitedWithCode(0)), { code: 0, signal: null, stdout: '', stderr: '' });",
  ],
  fakeTimers: [
    `fakeTime(); try { await expect.exit(async () => { const start = Date.now(); await sleep(30); process.exit(Date.now() - start >= 25 ? 2 : 1); }, exitedWithCode(2)); }
    finally { realTime(); }`,
  ],
  olderTimer: [
    'let isInside; const timer = setInterval(() => isInside && process.exit(1), 1); try { await expect.exit(async () => { isInside = true; await sleep(20); process.exit(2); }, exitedWithCode(2)); } finally { clearInterval(timer); }',
  ],
  sideBySide: [
    'await Promise.all([1, 2, 3].map((code) => expect.exit(() => sleep(9).then(() => process.exit(code)), exitedWithCode(code))));',
  ],
  randomness: [
    `const crypto = require('node:crypto'); crypto.randomUUID(); Math.random();
    const draw = async () => (await expect.death(() => { console.log(Math.random() + ' ' + crypto.randomUUID()); process.exit(1); })).stdout.split(' ');
    expect.eq(new Set([...await draw(), ...await draw()]).size, 4);`,
  ],
  callsServer: [
    `const server = require('node:net').createServer((socket) => socket.end('5')); await new Promise((ready) => server.listen(0, '127.0.0.1', ready));
    try { await expect.exit(() => { require('node:net').connect(server.address().port, '127.0.0.1').on('data', (text) => process.exit(+text)); }, exitedWithCode(5)); } finally { server.close(); }`,
  ],
  survives: [
    'await expect.death(() => ownPid + 1);',
    /Death test: \(\) => ownPid \+ 1\n {4}Result: failed to die/,
  ],
  wrongCode: [
    'await assert.exit(() => process.exit(1), exitedWithCode(2));',
    /Exited with exit status 1\n {2}Expected: exit code 2/,
  ],
  wrongWords: [
    "await expect.death(() => { console.error('no'); process.exit(1); }, /yes/);",
    /\[ {2}DEATH {3}\] no/,
  ],
  throws: ["await expect.death(() => { throw new Error('plain'); });", /threw an exception/],
  failsInside: [
    'await expect.death(() => { expect.eq(1 + 1, 3); process.exit(1); });',
    /failed in the death statement[\s\S]*1 \+ 1/,
  ],
  spins: ['await expect.death(() => { for (;;); }, { timeout: 100 });', /timed out after 100 ms/],
  nested: [
    'await expect.death(() => expect.death(() => process.exit(1)));',
    /nested in another death statement/,
  ],
  threadsafe: [
    "await expect.exit(() => process.exit(3), exitedWithCode(3)); await expect.exit(() => process.exit(4), exitedWithCode(4), { style: 'threadsafe' });",
    undefined,
    REPLAYED,
  ],
  plainNumbers: [
    `await expect.death(() => { console.error('left', 6); keptError('and', 7); process.exit(1); }, /^left 6\\nand 7\\n$/);
    await expect.death(() => { console.error('left', 6); process.exit(1); }, { stderr: /left .\\[33m6/, env: { FORCE_COLOR: '2' } });`,
  ],
  readsAtOnce: [
    "await expect.exit(() => process.exit(+fs.readFileSync(0, 'utf8')), exitedWithCode(7), { async interact(child) { await sleep(50); child.write('7'); } });",
  ],
};
const before = `const keptError = console.error, keptStream = process.stderr, keptProcess = require('node:process'), ownPid = process.pid;`;

guestTable('verdicts', VERDICTS, { before });
guestTable('verdicts', VERDICTS, { before, runners: ['mocha'], args: ['--parallel', '--jobs=2'] });
guestTable('verdicts', VERDICTS, { before, runners: ['vitest'], args: ['--pool=vmForks'] });
// With few files and no timings, jest runs them in its own process unless it has a limit to keep.
guestTable('verdicts', VERDICTS, { before, runners: ['jest'], args: ['--workerIdleMemoryLimit=8GB'] });

inEachWay('a failure that the last test does not await fails the run', {}, async ({ runner, hasAddon }) => {
  const run = await runUnder(runner, "test('forgets', () => { expect.death(() => sleep(300)); });", {
    hasAddon,
  });
  assert.equal(run.code, 1, run.output);
  assert.match(run.output, /failed to die/);
  if (runner === 'jest' || runner === 'vitest') assert.match(run.failures.get('forgets'), /failed to die/);
});

inEachWay('the same in a worker', { runners: ['jest'] }, async ({ hasAddon }) => {
  const options = { hasAddon, args: ['--workerIdleMemoryLimit=8GB'] };
  const run = await runUnder('jest', "test('forgets', () => { expect.death(() => sleep(900)); });", options);
  assert.equal(run.code, 1, run.output);
  assert.match(run.failures.get('forgets'), /failed to die/);
});

inEachWay('a statement that ends its test does not go on to the next', {}, async ({ runner, hasAddon }) => {
  const run = await runUnder(
    runner,
    `withDone('ends', (done) => { expect.death(() => { done(); setTimeout(() => process.exit(1), 200); }).then(() => 'passed', String).then(log).then(done); });
    test('next', () => log('next'));`,
    { hasAddon },
  );
  assert.match(run.log[1], /Result: ended its own test/);
  assert.deepEqual(run.log.slice(2), ['next']);
});

// The workers are tinypool's, and nothing of that shows in a test's process.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project, start } from '../../support/project.js';
import { recordedProject, testFile, verdictTable, WAYS } from '../../support/verdicts.js';

/** All that a channel to the parent, or the pool, would add to `process`. */
const TRACES = `JSON.stringify([
  Reflect.ownKeys(process).map(String).filter((key) => /send|connect|channel|tinypool|_handleQueue|_pending/i.test(key)),
  ['message', 'internalMessage', 'disconnect', 'newListener', 'removeListener'].map((event) => process.listenerCount(event)),
  Object.keys(process.env).filter((name) => /TINYPOOL|NODE_CHANNEL/.test(name)),
  require('fs').readlinkSync('/proc/self/fd/0'), typeof require.main.filename])`;
const plain = await start(process.execPath, [project({ 'a.cjs': `console.log(${TRACES});` }).path('a.cjs')])
  .ended;

verdictTable(
  'the pool',
  {
    LeavesNoTrace: [
      `() => expect.eq([${TRACES}, atPreload], Array(2).fill(${JSON.stringify(plain.stdout.trim())}))`,
      'passed',
    ],
    IsInNoStack: [
      'async () => { Error.stackTraceLimit = 100; await sleep(1); expect.false(/tinypool/.test(new Error().stack + stackAtLoad)); }',
      'passed',
    ],
    StartedTheWorker: [
      `() => { const parentOf = (pid) => fs.readFileSync('/proc/' + pid + '/stat', 'utf8').split(') ')[1].split(' ')[1];
        const commands = [process.ppid, parentOf(process.ppid)].map((pid) => fs.readFileSync('/proc/' + pid + '/cmdline', 'utf8'));
        expect.true(commands.some((words) => words.includes('tinypool/dist/entry/process.js'))); }`,
      'passed',
    ],
  },
  {
    modes: WAYS.map((way) => [...way, '--preload=./preload.cjs']),
    files: { 'preload.cjs': `globalThis.atPreload = ${TRACES};` },
    before: 'Error.stackTraceLimit = 100; const stackAtLoad = new Error().stack;',
  },
);

const PRELOADS = {
  'fakes process.nextTick': 'process.nextTick = () => {};',
  'listens for messages and signals':
    "for (const event of ['message', 'SIGTERM', 'disconnect']) process.on(event, () => require('fs').appendFileSync('log', event + '\\n'));",
  'removes every listener': 'process.removeAllListeners();',
  'replaces JSON': "JSON.stringify = JSON.parse = () => { throw new Error('replaced'); };",
};

for (const [what, source] of Object.entries(PRELOADS)) {
  test(`a preload module that ${what} neither hears nor stops the pool`, async () => {
    const file = testFile("test('a', () => {});");
    const folder = recordedProject({ 'T.test.cjs': file, 'U.test.cjs': file, 'preload.cjs': source });
    const run = await folder.run(['--style=fast', '--jobs=1', '--preload=./preload.cjs']);
    assert.deepEqual(
      [run.code, run.statuses, folder.takeLog()],
      [0, ['T.a passed', 'U.a passed'], []],
      run.output,
    );
  });
}

test('stdin is empty for a test, though a module from --require has asked for it', async () => {
  const run = await recordedProject({
    'T.test.cjs': testFile(
      "test('a', async () => expect.eq(await require('stream/consumers').text(process.stdin), ''));",
    ),
    'touch.cjs': 'process.stdin.isTTY;',
  }).run(['--style=fast', '--node-arg=--require=./touch.cjs']);
  assert.deepEqual(run.statuses, ['T.a passed'], run.output);
});

test('a worker that dies as it starts fails its file, and is not started again and again', async () => {
  const folder = recordedProject({
    'T.test.cjs': testFile("test('a', () => {});"),
    'die.cjs':
      "if (/Worker$/.test(process.argv[2])) { require('fs').appendFileSync('log', 'started\\n'); process.exit(3); }",
  });
  for (const style of ['fast', 'threadsafe']) {
    const run = await folder.run([`--style=${style}`], { env: { NODE_OPTIONS: '--require=./die.cjs' } });
    assert.match(run.results[0].text, /The worker process was killed/);
    assert.deepEqual([run.code, folder.takeLog().length <= 2], [1, true]);
  }
});

test('it works where require() of an ES module is switched off', async () => {
  const folder = recordedProject({ 'T.test.cjs': testFile("test('a', () => {});") });
  const run = await folder.run(['--style=fast'], { nodeArgs: ['--no-experimental-require-module'] });
  assert.deepEqual(run.statuses, ['T.a passed'], run.output);
});

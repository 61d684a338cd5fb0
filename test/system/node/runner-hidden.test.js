// The runner works below whatever a test replaces, and a test does not see how it was started.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { builtinModules } from 'node:module';
import { join } from 'node:path';
import { test } from 'node:test';
import { repository, temporaryFolder } from '../../support/project.js';
import { MODES, recordedProject, testFile, verdictTable, WAYS } from '../../support/verdicts.js';
import { withoutAddon } from '../../support/without-addon.js';

const ONE_TEST = { 'T.test.cjs': testFile("test('a', () => {});") };

// mock-fs 5 cannot be loaded by Node 26, with or without a test runner.
const hasMockFs = Number.parseInt(process.versions.node, 10) < 26;

verdictTable(
  'under mock-fs',
  {
    Reads: ["() => expect.eq(fs.readFileSync('/app.conf', 'utf8'), 'x')", 'passed'],
    Fails: [
      "() => expect.eq(fs.readFileSync('/app.conf', 'utf8'), 'y')",
      'failed',
      /fs\.readFileSync[\s\S]*Which is: 'x'/,
    ],
    Dies: [
      "() => expect.exit(() => process.exit(fs.readFileSync('/app.conf').length), exitedWithCode(1))",
      'passed',
    ],
    Survives: ['() => expect.death(() => {})', 'failed', /failed to die/],
    RunsCommand: ["() => expect.death(command('sh', ['-c', 'echo no >&2; exit 1']), 'no')", 'passed'],
  },
  {
    modes: hasMockFs ? MODES : [],
    before: `const mockFs = require('${repository}/node_modules/mock-fs');
      beforeEach(() => void mockFs({ '/app.conf': 'x' })); afterEach(() => mockFs.restore());`,
  },
);

const inWorker = (code) =>
  `new Promise((resolve, reject) => new Worker(${JSON.stringify(`const { Worker, parentPort } = require('worker_threads'); ${code}`)}, { eval: true }).on('message', resolve).on('error', reject))`;

verdictTable(
  "the runner's flags",
  {
    BuiltinModules: [
      `() => expect.eq(require('module').builtinModules.length, ${builtinModules.length})`,
      'passed',
    ],
    InternalModules: [
      "() => void expect.throws(() => require('internal/errors'), 'Cannot find module')",
      'passed',
    ],
    InWorker: [
      `async () => expect.eq(await ${inWorker("parentPort.postMessage([process.execArgv, require('module').builtinModules.length])")}, [['--no-deprecation'], ${builtinModules.length}])`,
      'passed',
    ],
    InNestedWorker: [
      `() => ${inWorker("new Worker('', { eval: true, execArgv: process.execArgv }).on('exit', () => parentPort.postMessage(0))")}`,
      'passed',
    ],
    // The second copy of the runner, if one starts, finds DEPTH set and defines nothing more.
    Cluster: [
      `async () => { if (process.env.DEPTH) return; const cluster = require('cluster');
        expect.eq((await require('events').once(cluster.fork({ DEPTH: '1' }), 'exit'))[0], 2); }`,
      'passed',
      { output: /cluster\.setupPrimary\(\{ exec/ },
    ],
  },
  { modes: WAYS, nodeArgs: ['--no-deprecation'], before: "const { Worker } = require('worker_threads');" },
);

test("the user's own --expose-internals, and flags for a whole process, still work", async () => {
  const run = await recordedProject({
    'T.test.cjs': testFile(`test('a', () => { require('internal/errors');
      return require('events').once(new (require('worker_threads').Worker)('', { eval: true }), 'exit'); });`),
  }).run([], { nodeArgs: ['--expose-internals', '--max-old-space-size=900'] });
  assert.equal(run.code, 0, run.output);
});

test('a flag that is not passed on takes its value with it', async () => {
  const run = await recordedProject({
    'T.test.cjs': testFile("test('a', () => expect.eq(process.execArgv, ['--title', 'kept']));"),
  }).run([], { nodeArgs: ['--inspect-port', '0', '--title', 'kept'] });
  assert.equal(run.code, 0, run.output);
});

test('without the addon, variables arrive whatever their names, and a shell adds none', async () => {
  const env = { 'INPUT_MY-ARG': 'a "b" $c', 'app.mode': '', PWD: undefined, IFS: 'x' };
  const seen = `JSON.stringify(${JSON.stringify([...Object.keys(env), 'DEATHTEST_CARRIED_VARIABLES'])}.map((name) => process.env[name]))`;
  const wanted = JSON.stringify(JSON.stringify([...Object.values(env), undefined]));
  const run = await recordedProject({
    'T.test.cjs': testFile(`test('a', async () => { expect.eq(${seen}, ${wanted});
      await expect.death(() => { console.error(${seen}); process.exit(1); }, ${wanted}); });`),
  }).run([], { env, home: withoutAddon() });
  assert.equal(run.code, 0, run.output);
});

test('a damaged code cache is built again', async () => {
  const home = withoutAddon();
  const folder = recordedProject(ONE_TEST);
  await folder.run([], { home });
  const cache = join(home, 'dist/.cache');
  const damaged = readdirSync(cache).map((name) => [
    join(cache, name),
    readFileSync(join(cache, name)).fill(0, 65_536, 81_920),
  ]);
  for (const [path, bytes] of damaged) writeFileSync(path, bytes);
  assert.equal((await folder.run([], { home })).code, 0);
  assert.ok(damaged.length >= 2 && damaged.every(([path, bytes]) => !readFileSync(path).equals(bytes)));
});

test('a package that was moved along with its code cache still says where a test failed', async () => {
  const folder = recordedProject({ 'T.test.cjs': testFile("test('a', () => expect.eq(1, 2));") });
  const [before, after] = [withoutAddon(), temporaryFolder()];
  await folder.run([], { home: before });
  cpSync(before, after, { recursive: true });
  const run = await folder.run([], { home: after });
  assert.match(run.output, /› a\n +T\.test\.cjs:1\n/);
  assert.doesNotMatch(run.output, /runtime\.cjs/);
});

test('where a process that has ended can still be signalled, as on Windows, that is no leak', async () => {
  const windows = `if (process.argv[2] === 'spawnWorker') {
    Object.defineProperty(process, 'platform', { value: 'win32' }); process._kill = () => 0; }`;
  const run = await recordedProject({ ...ONE_TEST, 'windows.cjs': windows }).run(['--style=threadsafe'], {
    env: { NODE_OPTIONS: '--require ./windows.cjs' },
  });
  assert.deepEqual([run.code, run.of('T.a').warnings], [0, []]);
});

test("what a replay printed before its statement is never the statement's output", async () => {
  const prints = (then, options) =>
    `async () => { console.error('early'); ${then} await expect.death(() => { fs.writeSync(1, 'own'); process.exit(1); }, ${options}); }`;
  const run = await recordedProject({
    'no-truncate.cjs': "require('fs').ftruncateSync = () => { throw new Error('EPERM'); };",
    'T.test.cjs':
      testFile(`test('early', ${prints('', "'early'")}); test('own', ${prints("console.log('a');", '{ stdout: /^own$/ }')});
      test('closed', ${prints('fs.closeSync(2);', "'early'")});
      test('waits', ${prints('', "{ interact: (child) => child.waitFor('early') }")});`),
  }).run(['--style=threadsafe'], { env: { NODE_OPTIONS: '--require ./no-truncate.cjs' } });
  assert.deepEqual(
    run.statuses,
    ['T.early failed', 'T.own passed', 'T.closed failed', 'T.waits failed'],
    run.output,
  );
});

test('an assertion that runs out of stack leaves errors as they were', async () => {
  // Where a real overflow lands differs with each version of V8.
  const overflows = `const capture = Error.captureStackTrace;
    Error.captureStackTrace = (...args) => { if (globalThis.full) throw new RangeError('no stack left'); capture(...args); };`;
  const folder = recordedProject({
    'overflows.cjs': overflows,
    'T.test.cjs': testFile(`test('a', () => {
      const limit = Error.stackTraceLimit;
      globalThis.full = true;
      try { trace('x', () => {}); } catch (error) { log(error.message); }
      globalThis.full = false;
      expect.eq([typeof new Error().stack, Error.stackTraceLimit], ['string', limit]);
    });`),
  });
  const { statuses, output } = await folder.run([], { nodeArgs: ['--require=./overflows.cjs'] });
  assert.deepEqual([statuses, folder.takeLog()], [['T.a passed'], ['no stack left']], output);
});

// V8 takes Node's compiled modules only under the flags that this tag stands for. Without them a Worker starts slowly.
const plainTag = (nodeArgs) =>
  spawnSync(process.execPath, [...nodeArgs, '-p', 'v8.cachedDataVersionTag()']).stdout;
const tagInWorker = inWorker("parentPort.postMessage(require('v8').cachedDataVersionTag())");

for (const nodeArgs of [[], ['--no-sparkplug'], ['--jitless']]) {
  test(`a Worker has the V8 flags of plain \`node ${nodeArgs}\`, and its test can still fork`, async () => {
    const folder = recordedProject({
      'T.test.cjs': testFile(`const { Worker } = require('worker_threads');
        for (const n of [1, 2]) test('t' + n, async () => {
          for (const round of [1, 2]) {
            expect.eq(await ${tagInWorker}, ${plainTag(nodeArgs)});
            await expect.exit(() => process.exit(3), exitedWithCode(3));
          }
        });`),
    });
    for (const way of WAYS) {
      const run = await folder.run(way, { nodeArgs });
      assert.deepEqual([run.code, run.statuses], [0, ['T.t1 passed', 'T.t2 passed']], run.output);
    }
  });
}

test('a process with 10,000 tests of its own optimises as plain Node does, until it forks', async () => {
  const fileWith = (lastTest) =>
    testFile(`const { Worker } = require('worker_threads');
      const tag = require('v8').cachedDataVersionTag;
      for (let n = 1; n < 10000; n++) test('t' + n, () => {});
      test('last', async () => { ${lastTest} });`);
  const folder = recordedProject({
    'Forks.test.cjs': fileWith(`const before = tag();
      await expect.exit(() => process.exit(3), exitedWithCode(3));
      log('flags changed: ' + (tag() !== before));`),
    'Threads.test.cjs': fileWith(`expect.eq(await ${tagInWorker}, ${plainTag([])});`),
  });
  const { code, output } = await folder.run(['--isolation=file', '--brief']);
  // Only Node 20 is made to optimise late.
  const expected = `flags changed: ${process.version.startsWith('v20.')}`;
  assert.deepEqual([code, folder.takeLog()], [0, [expected]], output);
});

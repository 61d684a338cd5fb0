// A hang, a crash and a leak each say where they happened, and saying so changes nothing else.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { INCLUDE_NODE } from '../../support/headers.js';
import { repository, temporaryFolder } from '../../support/project.js';
import { recordedProject, testFile, WAYS } from '../../support/verdicts.js';
import { withoutAddon } from '../../support/without-addon.js';

const source = join(repository, 'test/runner/execute/crashes.c');
const library = join(temporaryFolder(), 'crashes.node');
execFileSync('cc', ['-g', '-w', '-shared', '-fPIC', '-pthread', ...INCLUDE_NODE, '-o', library, source]);

const lineOf = (text, mark) => text.split('\n').findIndex((line) => line.endsWith(`// ${mark}`)) + 1;
const inC = (name, mark) => `${name} (${source}:${lineOf(readFileSync(source, 'utf8'), mark)})`;

/** It is TypeScript, and its types move the lines, so that a place is right only through the source map. */
const HELPERS = `import { execSync, spawn } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { watch } from 'node:fs';
import { connect, createServer } from 'node:net';
import { Worker } from 'node:worker_threads';
enum Step {
  One = 1,
}
export function spin(): void {
  for (let count: number = 0; ; ) count = (count + Step.One) % 7; // spin
}
export function blockInNode(): void {
  execSync('sleep 60'); // execSync
}
export function callAddon(name: string): unknown {
  return require(${JSON.stringify(library)})[name](); // addon
}
export function signalSelf(signal: string): void {
  process.kill(process.pid, signal); // kill
}
export async function waitLong(): Promise<void> {
  await new Promise((resolve) => setTimeout(resolve, 600_000)); // wait
}
export async function leak(): Promise<void> {
  clearInterval(setInterval(() => {}, 1000));
  setInterval(() => {}, 1000).unref();
  setInterval(() => {}, 1000); // timer
  const server = createServer().listen(0, '127.0.0.1'); // server
  await new Promise((resolve) => server.on('listening', resolve));
  connect((server.address() as { port: number }).port, '127.0.0.1'); // socket
  createSocket('udp4').bind(0, '127.0.0.1'); // UDP socket
  watch(__filename); // file watcher
}
export function leakPrograms(): void {
  spawn('sleep', ['60'], { stdio: 'ignore' }); // child process
  new Worker('setInterval(() => {}, 1000)', { eval: true }); // Worker
}
`;
const lineInHelpers = (mark) => lineOf(HELPERS, mark);
const opened = (kind, mark = kind) => `A ${kind} was opened at helpers.cts:${lineInHelpers(mark)}.`;

/** Exports a function that reads past the end of its memory, which V8 finds out through SIGSEGV. */
const WASM = '0061736d010000000105016000017f030201000503010001070501016600000a0b010900418080082802000b';

const WITHOUT_STACKS = `const helpers = require('./helpers.cts'); const quick = { timeout: 300 };
test('waits', quick, () => helpers.waitLong());
test('leaks', () => helpers.leak());
test('leaksPrograms', () => helpers.leakPrograms());
test('spins', quick, () => helpers.spin());
test('terminated', () => helpers.signalSelf('SIGTERM'));`;

const TESTS = `${WITHOUT_STACKS}
test('blocks', quick, () => helpers.blockInNode());
test('blocksInAddon', quick, () => helpers.callAddon('block'));
test('stopped', quick, () => helpers.signalSelf('SIGSTOP'));
for (const name of ['segfault', 'onThread', 'callNull', 'giveUp', 'overflow']) test(name, () => helpers.callAddon(name));
test('hangsInLastWords', () => {
  Object.defineProperty(Error, 'stackTraceLimit', { get() { for (;;); } });
  helpers.signalSelf('SIGBUS');
});
test('wasm', () => {
  const { f } = new WebAssembly.Instance(new WebAssembly.Module(Buffer.from('${WASM}', 'hex'))).exports;
  require('node:assert').throws(f, /out of bounds/);
});
test('statement', async () => {
  await expect.exit(() => helpers.callAddon('segfault'), killedBySignal('SIGSEGV'), /^$/);
  const isOurs = () => +helpers.callAddon('handlerOfSegv').endsWith('.node');
  await expect.exit(() => process.exit(isOurs()), exitedWithCode(0));
  expect.eq(isOurs(), 1);
});
test('lockedError', () => { Object.freeze(Error); setInterval(() => {}, 1000); });
test('collected', async () => {
  require('node:v8').setFlagsFromString('--expose-gc');
  let timer;
  const tick = () => {};
  const owner = new WeakRef(new (class { constructor() { timer = setInterval(tick, 1000); } })());
  await sleep(1);
  require('node:vm').runInNewContext('gc')();
  clearInterval(timer);
  expect.eq(owner.deref(), undefined);
});`;

const run = (tests, args, options) =>
  recordedProject({ 'helpers.cts': HELPERS, 'T.test.cjs': testFile(tests) }).run(args, options);

function assertFailure({ parts, output }, message, mark, nativeFrames = []) {
  assert.equal(parts.length, 1);
  const [{ location, stack = [] }] = parts;
  assert.match(parts[0].message, message);
  assert.deepEqual(
    stack.filter((frame) => frame.includes('crashes.c')),
    nativeFrames,
  );
  assert.equal(output, '');
  if (!mark) return;
  assert.deepEqual([location?.file, location?.line], ['helpers.cts', lineInHelpers(mark)], mark);
  assert.match(stack.at(-1), /T\.test\.cjs:\d+/);
}

function assertOpeners({ of }, programs = ['Worker', 'child process']) {
  const openers = (text) =>
    text
      .split('\n')
      .filter((line) => line.startsWith('A '))
      .sort();
  assert.match(of('T.waits').text, /timed out after 300 ms.*\nStill open: 1 × timer/);
  assert.deepEqual(openers(of('T.waits').text), [opened('timer', 'wait')]);
  for (const [id, kinds] of [
    ['T.leaks', ['UDP socket', 'file watcher', 'server', 'socket', 'timer']],
    ['T.leaksPrograms', programs],
  ]) {
    assert.equal(of(id).status, 'passed');
    assert.deepEqual(
      openers(of(id).warnings[0]),
      kinds.map((kind) => opened(kind)),
    );
  }
}

for (const way of WAYS) {
  test(`where it happened (${way.join(' ')})`, async (t) => {
    const results = await run(TESTS, way);
    const of = (name) => results.of(`T.${name}`) ?? assert.fail(results.output);
    await t.test('a leak and a wait name their lines', () => assertOpeners(results));
    await t.test('a timeout has the stack that was running', () => {
      const timedOut = /^It timed out after 300 ms, during the test body\.$/;
      assertFailure(of('spins'), timedOut, 'spin');
      assertFailure(of('blocks'), timedOut, 'execSync');
      assert.deepEqual(of('blocks').warnings, []);
      assertFailure(of('blocksInAddon'), timedOut, 'addon', [inC('block', 'block')]);
      assertFailure(of('stopped'), timedOut);
    });
    await t.test('a signal has the stack that it killed', () => {
      assertFailure(of('segfault'), /by SIGSEGV/, 'addon', [
        inC('store', 'fault'),
        inC('segfault', 'caller'),
      ]);
      assertFailure(of('onThread'), /by SIGSEGV/, undefined, [inC('store', 'fault')]);
      assertFailure(of('callNull'), /by SIGSEGV/, 'addon');
      assertFailure(of('giveUp'), /by SIGABRT/, 'addon', [inC('giveUp', 'abort')]);
      assertFailure(of('terminated'), /by SIGTERM/, 'kill');
    });
    await t.test('a process that cannot say where it was dies of the same signal', () => {
      assertFailure(of('overflow'), /by SIGSEGV/);
      assertFailure(of('hangsInLastWords'), /by SIGBUS/);
    });
    await t.test('nothing else can tell', () => {
      for (const name of ['wasm', 'statement', 'lockedError', 'collected'])
        assert.equal(of(name).status, 'passed', `${name}: ${of(name).text}`);
    });
  });
}

test('a load that spins says where', async () => {
  for (const way of WAYS) {
    const { results } = await run("require('./helpers.cts').spin();", [...way, '--timeout=1500']);
    assertFailure(results[0], /timed out after 1500 ms, during the load/, 'spin');
  }
});

test('a wait still names its line after a collection', async () => {
  const tests = `test('waits', { timeout: 300 }, () => { setTimeout(gc, 1); return require('./helpers.cts').waitLong(); });`;
  const { of } = await run(tests, ['--node-arg=--expose-gc']);
  assert.ok(of('T.waits').text.includes(opened('timer', 'wait')), of('T.waits').text);
});

test('in a shared process, a leak names only the lines of its own test', async () => {
  const tests =
    "test('a', () => void setInterval(() => {}, 1000));\ntest('b', () => void setInterval(() => {}, 1000));";
  const { of } = await run(tests, ['--isolation=file']);
  assert.match(of('T.b').warnings[0], /still do\.\nA timer was opened at T\.test\.cjs:2\.$/);
});

test('without the addon, leaks and waits name their lines, and the rest fail with no stack', async () => {
  const results = await run(WITHOUT_STACKS, [], { home: withoutAddon() });
  // Only the addon can see that a Worker keeps the process alive.
  assertOpeners(results, ['child process']);
  assertFailure(results.of('T.spins'), /^It timed out after 300 ms, during the test body\.$/);
  assertFailure(results.of('T.terminated'), /by SIGTERM/);
});

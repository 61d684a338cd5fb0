// Node's own threads may be at work when a fork is due.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { test } from 'node:test';
import { recordedProject, testFile } from '../../support/verdicts.js';

/** A WebAssembly module of `count` functions, named 0, 1 and so on, that each give 42. */
function moduleOf(count) {
  const number = (n) => (n < 128 ? [n] : [(n & 127) | 128, ...number(n >> 7)]);
  const sized = (bytes) => [...number(bytes.length), ...bytes];
  const section = (id, entry) => [
    id,
    ...sized([...number(count), ...Array.from({ length: count }, (_, n) => entry(n)).flat()]),
  ];
  const header = [0, ...Buffer.from('asm'), 1, 0, 0, 0];
  const types = [1, ...sized([1, 0x60, 0, 1, 0x7f])];
  const functions = section(3, () => [0]);
  const exported = section(7, (n) => [...sized([...Buffer.from(String(n))]), 0, ...number(n)]);
  const divisionsByOne = Array(40).fill([0x41, 1, 0x6d]).flat();
  const code = section(10, () => sized([0, 0x41, 42, ...divisionsByOne, 0x0b]));
  return Buffer.from([header, types, functions, exported, code].flat());
}

// With the smallest budget, a few calls are enough to have a function optimised. So this leaves V8's thread a long queue.
const HEAT = `const wasm = new WebAssembly.Instance(new WebAssembly.Module(require('node:fs').readFileSync('many.wasm'))).exports;
  for (const name in wasm) if (name !== '0') for (let call = 0; call < 6; call++) wasm[name]();
  globalThis.wasm = wasm;`;
// The first call compiles function 0, which takes the lock that the thread needs too. A held lock hangs only some
// children, so each also looks at whether the thread was at work.
const CHECK = `() => {
  const tasks = '/proc/' + process.ppid + '/task/';
  const isRunning = (id) => id != process.ppid && fs.readFileSync(tasks + id + '/status', 'utf8').includes('State:\\tR');
  return fs.readdirSync(tasks).some(isRunning) ? 'a thread was running' : wasm[0]();
}`;
const TESTS = `for (const name of ['a', 'b']) test(name, () => expect.eq((${CHECK})(), 42));`;

const HEATED_IN = {
  beforeAll: [`beforeAll(() => { ${HEAT} }); afterAll(() => {}); ${TESTS}`],
  'a test, before its statement': [
    `test('a', async () => { ${HEAT} await expect.exit(() => process.exit((${CHECK})()), exitedWithCode(42)); }); test('b', () => {});`,
  ],
  'a preload module': [`expect.eq((${CHECK})(), 42); ${TESTS}`, '--preload=./heat.cjs'],
  'a module from --require': [`expect.eq((${CHECK})(), 42); ${TESTS}`, '--node-arg=--require=./heat.cjs'],
};
const wasm = moduleOf(3000);

for (const [place, [source, ...args]] of Object.entries(HEATED_IN)) {
  test(`a fork waits until V8 has optimised the WebAssembly that ran in ${place}`, async () => {
    const folder = recordedProject({ 'T.test.cjs': testFile(source), 'heat.cjs': HEAT, 'many.wasm': wasm });
    const run = await folder.run([
      '--style=fast',
      '--no-borrow',
      '--node-arg=--wasm-tiering-budget=4',
      ...args,
    ]);
    assert.deepEqual([run.code, run.statuses], [0, ['T.a passed', 'T.b passed']], run.output);
  });
}

test('a thread that Node was started with, and that never rests, does not stop a fork', async () => {
  const folder = recordedProject({
    'T.test.cjs': testFile("test('a', () => expect.death(() => process.exit(1))); test('b', () => {});"),
    'tick.c': `#include <pthread.h>
      #include <unistd.h>
      static void* tick(void* unused) { for (;;) usleep(1000); }
      __attribute__((constructor)) static void start(void) { pthread_t thread; pthread_create(&thread, 0, tick, 0); }`,
  });
  execFileSync('cc', ['-shared', '-fPIC', '-pthread', folder.path('tick.c'), '-o', folder.path('tick.so')]);
  const run = await folder.run(['--style=fast', '--no-borrow'], {
    env: { LD_PRELOAD: folder.path('tick.so') },
  });
  assert.deepEqual([run.code, run.statuses], [0, ['T.a passed', 'T.b passed']], run.output);
});

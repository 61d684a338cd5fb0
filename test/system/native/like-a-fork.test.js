// A loan must not show: plain JavaScript cannot spoil one, and there is none where it is not known to be safe.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { test } from 'node:test';
import { temporaryFolder } from '../../support/project.js';
import { assertAllPassed, library, runBorrowing } from './support.js';

const SCATTER = 'for (let at = 0; at < memory.length; at += 8192) memory[at] = 1;';
const MANY_MAPPINGS =
  'globalThis.kept = Array.from({ length: 12000 }, () => new ArrayBuffer(8, { maxByteLength: 65536 }));';

for (const [name, deed] of Object.entries({ 'scattered writes': SCATTER, 'many mappings': MANY_MAPPINGS })) {
  const writers = {
    test: `assert.true(isBorrowed()); ${deed}`,
    statement: `await expect.exit(() => { ${deed} process.exit(+isBorrowed()); }, exitedWithCode(1)); isAsBefore();`,
  };
  for (const [who, body] of Object.entries(writers)) {
    test(`${name} in a ${who} do not spoil its loan`, async () => {
      const run = await runBorrowing(`const memory = new Uint8Array(2 ** 29 + 2 ** 24); memory[2 ** 29] = 7;
        const isAsBefore = () => expect.eq([memory.indexOf(1), memory[2 ** 29]], [-1, 7]);
        test('writes', async () => { log('writes'); ${body} });
        test('reads', isAsBefore);`);
      assertAllPassed(run, 2);
      assert.deepEqual(run.log, ['writes', 'afterAll']);
    });
  }
}

test('a test has a peak of memory of its own, which a death statement neither raises nor lowers', async () => {
  const run = await runBorrowing(`const peak = () => process.resourceUsage().maxRSS;
    const useBriefly = () => trick('unmap', trick('fill', trick('map', 0, 2e8, READ | WRITE), 2e8, 1), 2e8);
    test('uses', () => void useBriefly());
    test('next', async () => {
      const start = peak();
      assert.true(isBorrowed());
      await expect.exit(() => { useBriefly(); process.exit(+isBorrowed()); }, exitedWithCode(1));
      expect.lt(peak() - start, 5e4);
      useBriefly();
      await expect.death(() => process.exit(1));
      expect.gt(peak() - start, 15e4);
    });`);
  assertAllPassed(run, 2);
});

test('the kernel frees the robust mutex that a borrower dies with, and knows its rseq area', async () => {
  const run =
    await runBorrowing(`const OWNER_DIED = 130; const mutex = trick('makeRobustMutex'); const inHost = trick('hasRseqArea');
    test('takes', () => expect.eq([isBorrowed(), trick('tryLock', mutex), trick('hasRseqArea')], [true, 0, inHost]));
    test('finds', () => expect.eq([isBorrowed(), trick('tryLock', mutex)], [true, OWNER_DIED]));
    afterAll(() => { if (trick('hasRseqArea') !== inHost) throw new Error('the lender has lost its area'); });`);
  assertAllPassed(run, 2);
});

const allocator = join(temporaryFolder(), 'allocator.so');
execFileSync('cc', ['-shared', '-fPIC', '-o', allocator, '-x', 'c', '-'], {
  input: `#define _GNU_SOURCE
    #include <dlfcn.h>
    unsigned long malloc_usable_size(void *block) { return ((unsigned long (*)(void *)) dlsym(RTLD_NEXT, "malloc_usable_size"))(block); }`,
});

const SURROUNDINGS = {
  'a setting of malloc': [false, { env: { MALLOC_MMAP_THRESHOLD_: '16384' } }],
  'the same as a tunable': [false, { env: { GLIBC_TUNABLES: 'glibc.malloc.mmap_threshold=16384' } }],
  'a harmless setting of malloc': [true, { env: { MALLOC_ARENA_MAX: '2' } }],
  'another allocator': [false, { env: { LD_PRELOAD: `${library} ${allocator}` } }],
  'a limit on address space': [false, { shell: 'ulimit -v 60000000' }],
  'a limit on data': [false, { shell: 'ulimit -d 60000000' }],
  'a shared mapping of a file': [
    false,
    { preload: "trick('mapSharedFile', 0, 4096, fs.openSync(__filename));" },
  ],
};

for (const [name, [lends, options]] of Object.entries(SURROUNDINGS)) {
  test(`there are ${lends ? 'loans' : 'forks'} with ${name}`, async () => {
    const source = `for (let n = 0; n < 3; n++) test('t' + n, () => expect.eq(isBorrowed(), ${lends}));`;
    assertAllPassed(await runBorrowing(source, options), 3);
  });
}

// A parent puts a large heap in order before it forks many times. Its children have to find all of it as it was.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { release } from 'node:os';
import { test } from 'node:test';
import { recordedProject, testFile } from '../../support/verdicts.js';
import { assertAllPassed, runBorrowing } from '../../system/native/support.js';

/** The object grows old before it is dropped, so only a full collection removes it. */
const GARBAGE = `let dropped = {}; const garbage = new WeakRef(dropped);
  for (let n = 0; n < 3; n++) gc({ type: 'minor' });
  dropped = undefined;`;
const ROWS = 'const rows = Array.from({ length: 800_000 }, (_, id) => ({ id, tags: [id] }));';
const testsThat = (count, body) => `for (let n = 0; n < ${count}; n++) test('t' + n, () => { ${body} });`;

const COLLECTIONS = {
  'a large heap and many tests': [ROWS, 16, true],
  'a large heap and few tests': [ROWS, 3, false],
  'a small heap and many tests': ['', 16, false],
  'a small heap and very many tests': ['', 256, true],
};

for (const [name, [heap, count, isCollected]] of Object.entries(COLLECTIONS)) {
  test(`a host with ${name} ${isCollected ? 'collects' : 'does not collect'} before it forks`, async () => {
    const source = `${heap} ${GARBAGE} ${testsThat(count, `expect.eq(garbage.deref() === undefined, ${isCollected});`)}`;
    // With so much room, V8 starts no full collection of its own.
    const run = await recordedProject({ 'T.test.cjs': testFile(source) }).run(['--style=fast'], {
      nodeArgs: ['--expose-gc', `--initial-old-space-size=${heap ? 512 : 64}`],
    });
    assertAllPassed(run, count);
  });
}

test('a host with thousands of tests to come gives back the space that its load needed for young objects', async () => {
  const source = `${ROWS} const youngBytes = () => require('v8').getHeapSpaceStatistics().find((space) => space.space_name === 'new_space').space_size;
    const afterLoad = youngBytes();
    test('first', () => { expect.lt(youngBytes(), afterLoad / 4); process.exit(rows.findIndex((row, id) => row.tags[0] !== id) + 8); });
    ${testsThat(4096, '')}`;
  // The first test's exit spares us the rest.
  const run = await recordedProject({ 'T.test.cjs': testFile(source) }).run(['--style=fast', '--fail-fast']);
  assert.equal(run.of('T.first').parts.length, 1, run.output);
  assert.match(run.of('T.first').text, /exited with code 7/);
});

function whyNoHugePages() {
  if (release().localeCompare('6.7', 'en', { numeric: true }) < 0) return 'it needs Linux 6.7';
  return /^AnonHugePages:/m.test(readFileSync('/proc/meminfo', 'latin1'))
    ? false
    : 'the kernel has no huge pages';
}

// Each test changes rows and bytes all over the heap, which splits huge pages, and every fourth drops or zeroes them all.
const ON_HUGE_PAGES = `${ROWS} const bytes = Buffer.alloc(2 ** 26, 1).fill(0, 2 ** 24, 2 ** 25);
  const hugeMegabytes = () => /AnonHugePages: +(\\d+)/.exec(fs.readFileSync('/proc/self/smaps_rollup', 'latin1'))[1] / 1024;
  ${testsThat(
    24,
    `if (n === 0) expect.gt(hugeMegabytes(), 64);
    expect.eq([rows.length, rows.findIndex((row, id) => row.id !== id || row.tags[0] !== id)], [800_000, -1]);
    expect.eq([bytes.indexOf(2), bytes.indexOf(0), bytes.indexOf(1, 2 ** 24), bytes.lastIndexOf(0)], [-1, 2 ** 24, 2 ** 25, 2 ** 25 - 1]);
    log(isBorrowed());
    for (let at = n * 4099; at < bytes.length; at += 7_000_003) bytes[at] = 2;
    for (let id = n; id < rows.length; id += 50_021) rows[id].id = -1;
    if (n % 4 === 3) { rows.length = 0; bytes.fill(0); }`,
  )}`;

const WAYS = {
  borrowed: [{}, 'true'],
  'borrowed under the checking mode': [{ env: { DEATHTEST_CHECK_LOANS: '1' } }, 'true'],
  forked: [{ args: ['--no-borrow'] }, 'false'],
};

for (const [way, [options, isBorrowed]] of Object.entries(WAYS)) {
  test(`a heap on huge pages is the same for each test, ${way}`, { skip: whyNoHugePages() }, async () => {
    const run = await runBorrowing(ON_HUGE_PAGES, options);
    assertAllPassed(run, 24);
    assert.deepEqual(run.log, [...Array(24).fill(isBorrowed), 'afterAll']);
  });
}

test('a test that only makes garbage stays within a small limit on the heap', async () => {
  const churn =
    'let kept; for (let round = 0; round < 20; round++) kept = Array.from({ length: 1e5 }, (_, id) => ({ id }));';
  const run = await recordedProject({ 'T.test.cjs': testFile(testsThat(2, churn)) }).run(['--style=fast'], {
    nodeArgs: ['--max-old-space-size=40'],
  });
  assertAllPassed(run, 2);
});

test('a parent that collects leaves --expose-gc on if a preload module has set it', async () => {
  const run = await recordedProject({
    'expose.cjs': "require('v8').setFlagsFromString('--expose-gc');",
    'T.test.cjs': testFile(
      testsThat(16, "expect.eq(require('vm').runInNewContext('typeof gc'), 'function');"),
    ),
  }).run(['--style=fast', '--preload=./expose.cjs']);
  assertAllPassed(run, 16);
});

// V8 counts memory outside its heap towards the next collection. Plain Node starts with about 2 MB of it.
test('a worker that compiles ahead adds little to the memory outside the heap', async () => {
  // They are written out, since the worker guesses from the text whether compiling ahead will pay.
  const tests = Array.from({ length: 16 }, (_, n) => `test('t${n}', check);`).join('\n');
  const check =
    "const check = () => { expect.lt(process.memoryUsage().external, 5e6); require('./late.mjs'); };";
  const files = { 'late.mjs': 'export default 1;', 'T.test.cjs': testFile(`${check} ${tests}`) };
  assertAllPassed(await recordedProject(files).run(['--style=fast']), 16);
});

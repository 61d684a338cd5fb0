import assert from 'node:assert/strict';
import { test } from 'node:test';
import { recordedProject, STYLES, testFile } from '../../support/verdicts.js';

const plainTests = (count) => `for (let n = 0; n < ${count}; n++) test('t' + n, () => {});`;

/** The files of each shard's tests, such as "A A B". */
async function shards(folder, total, args) {
  const runs = [];
  for (let index = 1; index <= total; index++)
    runs.push(await folder.run([`--shard=${index}/${total}`, ...args]));
  for (const run of runs) assert.equal(run.code, 0, run.output);
  return runs
    .map(({ results }) =>
      results
        .map(({ file }) => file[0])
        .sort()
        .join(' '),
    )
    .sort();
}

test('tests that share a process go to one shard, and the others even that out', async () => {
  const leaning = 'let n = 0; for (const i of [0, 1, 2]) test("t" + i, () => expect.eq(n++, i));';
  const folder = recordedProject({
    'A.test.cjs': testFile(`suite('S', { isolation: 'file' }, () => { ${leaning} });`),
    'B.test.cjs': testFile(plainTests(5)),
  });
  assert.deepEqual(await shards(folder, 2, []), ['A A A B', 'B B B B']);
  assert.deepEqual(await shards(folder, 3, ['--isolation=file']), ['', 'A A A', 'B B B B B']);
});

for (const style of STYLES) {
  test(`a file's load and hooks count in its report (${style})`, async () => {
    const block =
      'const block = (ms) => void Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);';
    const folder = recordedProject({
      'A.test.cjs': testFile(`${block} block(100);
        suite('S', () => { beforeAll(() => block(100)); afterAll(() => block(100)); ${plainTests(1)} });
        suite('U', () => { ${plainTests(1)} });`),
    });
    await folder.run([`--style=${style}`, '--output=json:r.json']);
    const { deathtest, testsuites } = JSON.parse(folder.read('r.json'));
    const [{ file, load, hooks, loads, runs }] = deathtest.files;
    assert.deepEqual([file, loads, runs], ['A.test.cjs', style === 'fast' ? 1 : 2, 1]);
    // Only lower bounds, which no slow machine can break.
    const [loadTime, hookTime, suiteTime] = [load, hooks, testsuites[0].time].map(Number.parseFloat);
    assert.ok(
      loadTime >= 0.1 && hookTime >= 0.2 && suiteTime >= 0.3,
      `${load} ${hooks} ${testsuites[0].time}`,
    );
  });
}

test('with timings, a file is spread over shards only if that is worth its set-up', async () => {
  const folder = recordedProject({
    'A.test.cjs': testFile(plainTests(4)),
    'B.test.cjs': testFile(plainTests(4)),
  });
  await folder.run(['--output=json:r.json']);
  const report = JSON.parse(folder.read('r.json'));
  for (const { name, testsuite } of report.testsuites)
    for (const each of testsuite) each.time = name === 'A' ? '0.003s' : '2s';
  const withSetUp = (times) => {
    report.deathtest.files = times && [{ file: 'A.test.cjs', hooks: '0s', loads: 1, runs: 1, ...times }];
    folder.write('r.json', JSON.stringify(report));
    return shards(folder, 3, ['--timings=r.json']);
  };
  assert.deepEqual(await withSetUp({ load: '1s', hooks: '3s' }), ['A A A A', 'B B', 'B B']);
  // Each test has repeated the set-up, as in the threadsafe style, so spreading them costs nothing more.
  assert.deepEqual(await withSetUp({ load: '40s', loads: 4 }), ['A A', 'A A', 'B B B B']);
  // A report from before set-up was recorded.
  assert.deepEqual(await withSetUp(undefined), ['A A B', 'A A B', 'B B']);
});

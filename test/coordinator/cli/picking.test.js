import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { test } from 'node:test';
import { recordedProject, testFile } from '../../support/verdicts.js';

const names = ({ results }) =>
  results
    .map(({ title }) => title)
    .sort()
    .join(' ');

const NESTED = `import { beforeEach, suite, test } from 'deathtest';
interface Unused { moves: 'the lines of the compiled file' }
suite('outer', () => {
  test('a', () => {
    const text: string = \`
})\`;
  });
  beforeEach(() => {});
  suite('inner', () => {
    test('b', () => {});
    test.each([
      1, 2,
    ])('c%i', () => {
    });
  });
});
test('d', () => {
  if (false) return <p>it's JSX</p>;
});
`;

test('file:line runs the innermost test or suite round the line', async () => {
  const folder = recordedProject({
    'T.test.tsx': NESTED,
    'tsconfig.json': '{ "compilerOptions": { "jsx": "react" } }',
    'N.test.cjs':
      "const { describe, it } = require('node:test');\ndescribe('s', () => {\n  it('x', () => {\n  });\n  it('y', () => {});\n});",
  });
  for (const [args, expected] of Object.entries({
    'T.test.tsx:7': 'a',
    'T.test.tsx:8': 'a b c1 c2',
    'T.test.tsx:15': 'b c1 c2',
    'T.test.tsx:12 T.test.tsx:19:1': 'c1 c2 d',
    'T.test.tsx:14 N.test.cjs:4 --style=threadsafe': 'c1 c2 x',
    'N.test.cjs:5 N.test.cjs': 'x y',
    'T.test.tsx:9 --shard=2/2': 'c1',
  })) {
    const run = await folder.run(args.split(' '));
    assert.deepEqual([args, run.code, names(run)], [args, 0, expected], run.output);
  }
});

test('a line in no test, or of no file, is an error', async () => {
  const folder = recordedProject({ 'test/T.test.cjs': testFile("\ntest('a', () => {});\n") });
  const idle = await folder.run(['test/T.test.cjs:2', 'test/T.test.cjs:3']);
  assert.deepEqual([idle.code, names(idle)], [1, 'a']);
  assert.match(idle.stdout, /No test or suite is at test\/T\.test\.cjs:3/);
  assert.match(
    (await folder.run(['test/U.test.cjs:2'])).stderr,
    /does not exist\. Did you mean test\/T\.test\.cjs/,
  );
  assert.match((await folder.run(['test:2'])).stderr, /test is a folder/);
});

const RECORD = 'node_modules/.cache/deathtest/last-failed.json';
const failingIf = (...titles) =>
  testFile(
    titles
      .map((title) => `test('${title}', () => expect.false((process.env.FAIL ?? '').includes('${title}')));`)
      .join(''),
  );

test('--last-failed runs what failed, until a run has shown that it passes', async () => {
  const folder = recordedProject({
    'A.test.cjs': failingIf('a', 'b', 'c'),
    'unlisted.cjs': failingIf('d', 'e'),
  });
  const run = (args, FAIL = '') => folder.run(args, { env: { FAIL } });
  const first = await run(['--last-failed'], 'ab');
  assert.equal(names(first), 'a b c');
  assert.match(first.stdout, /Note: There is no record of an earlier run/);
  assert.deepEqual(JSON.parse(folder.read(RECORD)), {
    formatVersion: 1,
    failed: [
      { file: 'A.test.cjs', id: 'A.a' },
      { file: 'A.test.cjs', id: 'A.b' },
    ],
  });
  await run(['unlisted.cjs'], 'e');
  assert.equal((await run(['--last-failed', '--fail-fast', '--jobs=1'], 'a')).code, 1);
  assert.equal(names(await run(['--last-failed'], 'b')), 'a b e');
  assert.equal(names(await run(['--last-failed'])), 'b');
  const last = await run(['--last-failed']);
  assert.equal(names(last), 'a b c');
  assert.match(last.stdout, /Note: None of these tests failed last time/);
});

test('--last-failed runs a whole file that did not load or whose test was renamed, and everything after a damaged record', async () => {
  const folder = recordedProject({
    'A.test.cjs': failingIf('a', 'b'),
    'B.test.cjs': 'broken(',
    'C.test.cjs': failingIf('c'),
    'D.test.cjs': failingIf('d'),
  });
  await folder.run([], { env: { FAIL: 'ad' } });
  folder.write('A.test.cjs', failingIf('z', 'b'));
  folder.write('B.test.cjs', failingIf('y'));
  rmSync(folder.path('D.test.cjs'));
  assert.equal(names(await folder.run(['--last-failed'])), 'b y z');
  assert.deepEqual(JSON.parse(folder.read(RECORD)).failed, []);
  folder.write(RECORD, '{ "formatVersion": 2, "failed": [{ "file": "C.test.cjs" }] }');
  assert.match((await folder.run(['--last-failed'])).stdout, /no record[\s\S]*4 passed/);
});

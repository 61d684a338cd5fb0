import assert from 'node:assert/strict';
import { test } from 'node:test';
import { recordedProject, testFile } from '../../support/verdicts.js';

const run = (source) => recordedProject({ 'T.test.cjs': testFile(source) }).run([]);
const verdicts = ({ results }) =>
  results.map(({ suiteTitles, title, status }) => `${[...suiteTitles, title].join(' > ')}: ${status}`);

test('each row is a test or suite, with its values in its title and its arguments', async () => {
  const result = await run(`
    test.each([[1, 2, 3], [2, 2, 5]])('%i + %d is %s', (a, b, sum) => expect.eq(a + b, sum));
    test.each([{ in: { text: 'a' }, size: 1 }])('$in.text has $size, $none', (row) => expect.eq(row.in.text.length, row.size));
    test.each([null, [1]])('%# of %$: %j, 100%%', { timeout: 7000 }, function (...args) {
      expect.eq([args.length, args[0] === 1, this.timeout()], [1, false, 7000]);
    });
    test.each\`
      a    | b
      \${1} | \${1}
      \${1} | \${2}
    \`('$a is $b', ({ a, b }) => expect.eq(a, b));
    suite.each([['x', { y: 1 }]])('%s %o', (name) => test('inner', () => expect.eq(name, 'x')));
    fixture(class Box { size = 2; }).each([2])('holds $0', (box, size) => expect.eq(box.size, size));`);
  assert.deepEqual(verdicts(result), [
    '1 + 2 is 3: passed',
    '2 + 2 is 5: failed',
    "'a' has 1, $none: passed",
    '0 of 1: null, 100%: passed',
    '1 of 2: [1], 100%: passed',
    '1 is 1: passed',
    '1 is 2: failed',
    'x { y: 1 } > inner: passed',
    'Box > holds 2: passed',
  ]);
  assert.equal(result.results[5].line, 7);
});

test('skipIf skips only if its condition holds, and each follows any modifier', async () => {
  const result = await run(`const fails = () => expect.true(false);
    test.skipIf(1)('a', fails); test.skipIf(0)('b', fails);
    suite.skipIf(true)('c', () => test('inner', fails));
    test.skipIf(true).each([1])('d%i', fails); test.skipIf(false).each([1])('e%i', fails); test.skip.each([])('f', fails);`);
  assert.deepEqual(verdicts(result), [
    'a: skipped',
    'b: failed',
    'c > inner: skipped',
    'd1: skipped',
    'e1: failed',
    'f: skipped',
  ]);
});

test('a table or a condition that would test nothing fails', async () => {
  const rows = {
    empty: ["test.each([])('a', () => {});", /test\.each has no rows/],
    emptySuite: ["suite.each([])('a', () => {});", /suite\.each has no rows/],
    text: ["test.each('ab')('a', () => {});", /takes an array of rows, not 'ab'/],
    ragged: [`test.each\`a | b \${1}\`('a', () => {});`, /2 columns and 1 values/],
    uncalled: ["test.skipIf(() => false)('a', () => {});", /Call or await it first/],
  };
  const files = Object.entries(rows).map(([name, [source]]) => [`${name}.test.cjs`, testFile(source)]);
  const { results } = await recordedProject(Object.fromEntries(files)).run([]);
  for (const [name, [, message]] of Object.entries(rows)) {
    const { status, text } = results.find(({ file }) => file === `${name}.test.cjs`);
    assert.equal(status, 'failed');
    assert.match(text, message);
  }
});

// How failures unwind, and the functions beside `expect` and `assert`.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import * as deathtest from 'deathtest';
import { assertMessages, runFiles, testFile } from './run-cases.js';

const PRELUDE = `
import fs from 'node:fs';
import util from 'node:util';
const tick = () => new Promise((resolve) => setTimeout(resolve, 1));
const broken = () => { throw new Error('replaced'); };
function replacing(targets, replacement, action) {
  const saved = targets.map(([owner, name]) => owner[name]);
  for (let i = 0; i < targets.length; i++) targets[i][0][targets[i][1]] = replacement;
  try { action(); } finally { for (let i = 0; i < targets.length; i++) targets[i][0][targets[i][1]] = saved[i]; }
}
const ARRAY_METHODS = Object.getOwnPropertyNames(Array.prototype)
  .filter((name) => name !== 'length' && name !== 'constructor').map((name) => [Array.prototype, name]);
const GLOBALS = [[globalThis, 'JSON'], [globalThis, 'Date'], [fs, 'readFileSync'], [util, 'inspect'], [util, 'isDeepStrictEqual']];
`;

const INNER = 'Failed\ninner';
const NOT_AWAITED = (name) => new RegExp(`^${name} was not awaited`);

/** Title → the body, its status, whether it gets to its end, and the messages that it records. */
const CASES = {
  'throws lets a fatal failure unwind': ['expect.throws(() => fail("inner"))', 'failed', false, INNER],
  'noThrow lets a fatal failure unwind': ['expect.noThrow(() => fail("inner"))', 'failed', false, INNER],
  'rejects lets a fatal failure unwind': [
    'await expect.rejects(async () => fail("inner"))',
    'failed',
    false,
    INNER,
  ],
  'pred lets a fatal failure unwind': ['expect.pred(() => fail("inner"))', 'failed', false, INNER],
  'throws lets a skip unwind': ['expect.throws(() => skip("why"))', 'skipped', false, /why/],
  'resolves lets a skip unwind': ['await expect.resolves(async () => skip("why"))', 'skipped', false, /why/],
  'fatalFailure lets a skip unwind': ['expect.fatalFailure(() => skip("why"), "")', 'skipped', false, /why/],
  'fatalFailure does not take an error for one': [
    'expect.fatalFailure(broken, "replaced")',
    'failed',
    false,
    /replaced/,
  ],
  'a caught assert still fails': [
    'try { assert.lt(2, 1); } catch {}',
    'failed',
    true,
    /^Expected: \(2\) < \(1\)/,
  ],
  'expect.noFatalFailure goes on': [
    'expect.noFatalFailure(() => fail("inner"))',
    'failed',
    true,
    INNER,
    `Expected: fail("inner") doesn't generate new fatal failures.\n  Actual: it does.`,
  ],
  'assert.noFatalFailure sees one that was caught': [
    'await assert.noFatalFailure(async () => { await tick(); try { fail("inner"); } catch {} })',
    'failed',
    false,
    INNER,
    /Actual: it does\.$/,
  ],
  'noFatalFailure leaves other failures alone': [
    'assert.noFatalFailure(() => addFailure("inner"))',
    'failed',
    true,
    INNER,
  ],
  'a failure after nonFatalFailure has ended counts': [
    'let late; expect.nonFatalFailure(() => { addFailure(); late = tick().then(() => addFailure("inner")); }, ""); await late',
    'failed',
    true,
    INNER,
  ],
  'rejects must be awaited': [
    'expect.rejects(Promise.reject(1)); await tick()',
    'failed',
    true,
    NOT_AWAITED('expect.rejects'),
  ],
  'resolves must be awaited': ['assert.resolves(tick())', 'failed', true, NOT_AWAITED('assert.resolves')],
  'an async noFatalFailure must be awaited': [
    'expect.noFatalFailure(tick)',
    'failed',
    true,
    NOT_AWAITED('expect.noFatalFailure'),
  ],
  'an async trace must be awaited': ['trace("a", tick)', 'failed', true, NOT_AWAITED('trace')],
  'traces nest, follow await and end': [
    'await trace("outer", async () => { await tick(); trace({ n: 1 }, () => addFailure()); }); addFailure()',
    'failed',
    true,
    /^Failed\nTrace:\n {2}cases\.test\.mjs:\d+: { n: 1 }\n {2}cases\.test\.mjs:\d+: outer$/,
    'Failed',
  ],
  'trace gives the result': [
    'assert.eq([trace("a", () => 1), await trace("b", async () => 2)], [1, 2])',
    'passed',
    true,
  ],
  'trace needs a function': [
    'trace("a")',
    'failed',
    false,
    /trace takes a message and then a function, but got undefined/,
  ],
  'succeed is recorded': ['succeed("fine")', 'passed', true, 'Succeeded\nfine'],
  'addFailure takes a place': [
    'addFailure("there", { file: "data/a.csv", line: 7 })',
    'failed',
    true,
    'Failed\nthere',
  ],
  'addFailure keeps the failure when the place is wrong': [
    'addFailure("there", { line: 7 })',
    'failed',
    true,
    'Failed\nthere\naddFailure takes { file, line } second, but got { line: 7 }.',
  ],
  'hasFailure and its kin': [
    `const note = (key) => recordProperty(key, [deathtest.hasFailure(), deathtest.hasNonFatalFailure(), deathtest.hasFatalFailure()].join());
     note('first'); addFailure(); note('second'); try { fail(); } catch {} note('third')`,
    'failed',
    true,
    'Failed',
    'Failed',
  ],
  'recordProperty keeps the last value': ['recordProperty("n", 1); recordProperty("n", 2n)', 'passed', true],
  'recordProperty refuses bad input': [
    'recordProperty("status", "run"); recordProperty("", 1); recordProperty("a", {})',
    'failed',
    true,
    /^Reserved key used in recordProperty\(\): status/,
    "recordProperty takes a name first, but got ''.",
    'recordProperty takes a string, a number or a boolean second, but got {}.',
  ],
  'passes without the array methods': [
    `replacing([...ARRAY_METHODS, ...GLOBALS], broken, () => {
       expect.eq({ a: [1] }, { a: [1] }); expect.pred((n) => n === 1, 1); expect.throws(broken, 'replaced');
       expect.that([2, 1], m.allOf(m.contains(1), m.unorderedElementsAre(1, 2), m.whenSorted(m.elementsAre(1, 2))));
     })`,
    'passed',
    true,
  ],
  'fails without the array methods': [
    `replacing(ARRAY_METHODS, broken, () => { expect.eq(1, 2); trace('a', () => expect.pred((n) => n > 1, 1)); })`,
    'failed',
    true,
    /^expect\.eq failed, and building its message threw .*\. Its arguments:\n {2}1\n {2}2$/,
    /^expect\.pred failed, and building its message threw .*\. Its arguments:\n.*\n {2}1$/,
  ],
  'fails when the array methods lie': [
    'replacing(ARRAY_METHODS, () => true, () => expect.that([1], m.each(2)))',
    'failed',
    true,
    /each|only contains/,
  ],
  'keeps its message without JSON, Date, fs and util': [
    'const one = 1; replacing(GLOBALS, broken, () => expect.eq(one, 2))',
    'failed',
    true,
    'Expected equality of these values:\n  one\n    Which is: 1\n  2',
  ],
};

const bodies = Object.fromEntries(Object.entries(CASES).map(([title, [body]]) => [title, body]));
const resultOf = await runFiles({ 'cases.test.mjs': testFile(bodies, PRELUDE) });

for (const [title, [, status, wentOn, ...messages]] of Object.entries(CASES)) {
  test(title, () => {
    const result = resultOf(title);
    assertMessages(result, messages);
    assert.deepEqual([result.status, 'wentOn' in result.properties], [status, wentOn]);
  });
}

test('places and properties reach the result', () => {
  assert.deepEqual(resultOf('addFailure takes a place').parts[0].location, { file: 'data/a.csv', line: 7 });
  const unawaited = resultOf('rejects must be awaited');
  assert.equal(unawaited.parts[0].location.line, unawaited.line + 1);
  assert.deepEqual(resultOf('recordProperty keeps the last value').properties, { n: '2', wentOn: 'true' });
  assert.deepEqual(resultOf('recordProperty refuses bad input').properties, { wentOn: 'true' });
  assert.deepEqual(resultOf('hasFailure and its kin').properties, {
    first: 'false,false,false',
    second: 'true,true,false',
    third: 'true,true,true',
    wentOn: 'true',
  });
});

test('outside the runner, every failure throws', async () => {
  const { expect, addFailure, fail } = deathtest;
  assert.throws(() => expect.eq(1, 2), { name: 'AssertionError', message: /^Expected equality/ });
  assert.throws(() => addFailure('note'), { message: 'Failed\nnote' });
  assert.throws(() => expect.throws(() => expect.lt(2, 1)), { message: /^Expected: \(2\) < \(1\)/ });
  assert.throws(() => expect.noFatalFailure(() => fail('inner')), { message: /it does\.\n.*inner/s });
  await assert.rejects(expect.rejects(Promise.resolve()), { message: /it resolves to undefined/ });
  expect.nonFatalFailure(() => expect.eq(1, 2), 'equality');
});

test('a passing assertion captures no stack', () => {
  const { expect } = deathtest;
  const original = Object.getOwnPropertyDescriptor(Error, 'stackTraceLimit');
  let captures = 0;
  Object.defineProperty(Error, 'stackTraceLimit', {
    configurable: true,
    get: () => 10,
    set: () => captures++,
  });
  try {
    expect.eq({ a: 1 }, { a: 1 });
    expect.that(1, 1);
    expect.noFatalFailure(() => {});
    assert.equal(captures, 0);
    assert.throws(() => expect.eq(1, 2));
    assert.notEqual(captures, 0);
  } finally {
    Object.defineProperty(Error, 'stackTraceLimit', original);
  }
});

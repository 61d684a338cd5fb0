import assert from 'node:assert/strict';
import { test } from 'node:test';
import { expect, printToString } from 'deathtest';
import * as m from 'deathtest/matchers';

const OBJECT = { id: 1 };
const isOdd = (n) => n % 2 === 1;
const isDivisibleBy = m.defineMatcher('isDivisibleBy', (value, n) => ({
  ok: value % n === 0,
  message: `where the remainder is ${value % n}`,
}));
const isBetween = m.defineMatcher(
  'isBetween',
  (value, low, high) => m.explainMatchResult(m.allOf(m.ge(low), m.le(high)), value),
  (negated, low, high) => `${negated ? 'is outside' : 'is within'} ${low}..${high}`,
);

// biome-ignore format: a table reads best with one row for each matcher
/** The matcher, a value that matches, one that does not, the description, its negation, and the explanation. */
const ROWS = [
  [() => m.eq([1]), [1], [2], 'is equal to [ 1 ]', "isn't equal to [ 1 ]"],
  [() => m.ne(1), 2, 1, "isn't equal to 1", 'is equal to 1'],
  [() => m.lt(2), 1n, 2, 'is < 2', "isn't < 2"],
  [() => m.le('b'), 'b', 'c', "is <= 'b'", "isn't <= 'b'"],
  [() => m.gt(2), 3, 2, 'is > 2', "isn't > 2"],
  [() => m.ge(2), 2, 1, 'is >= 2', "isn't >= 2"],
  [() => m.eq(), [[1], [1]], [1, 2], 'are an equal pair', "aren't an equal pair"],
  [() => m.ne(), [1, 2], [1, 1], 'are an unequal pair', "aren't an unequal pair"],
  [() => m.lt(), [1, 2], [2, 2], 'are a pair where the first < the second', "aren't a pair where the first < the second"],
  [() => m.ref(OBJECT), OBJECT, { id: 1 }, 'is the very same value as { id: 1 }', "isn't the very same value as { id: 1 }"],
  [() => m.isNull(), null, 0, 'is null', "isn't null"],
  [() => m.notNull(), 0, undefined, "isn't null or undefined", 'is null or undefined'],
  [() => m.isTrue(), 'a', 0, 'is true', "isn't true"],
  [() => m.isFalse(), '', [], 'is false', "isn't false"],
  [() => m.optional(m.gt(1)), 2, null, 'is present and is > 1', "is null or undefined, or isn't > 1"],
  [() => m.a(Error), new TypeError(), {}, 'is an instance of Error', "isn't an instance of Error"],
  [() => m.a(String), 'a', 1, 'is an instance of String', "isn't an instance of String"],
  [() => m.doubleEq(0.3), 0.1 + 0.2, 0.8, 'is approximately 0.3', "isn't approximately 0.3", 'which is 0.5 from 0.3'],
  [() => m.floatEq(1), 1 + 1e-7, NaN, 'is approximately 1', "isn't approximately 1"],
  [() => m.doubleEq(), [0.3, 0.1 + 0.2], [NaN, NaN], 'are an almost-equal pair', "aren't an almost-equal pair"],
  [() => m.nanSensitiveDoubleEq(NaN), NaN, 1, 'is NaN', "isn't NaN"],
  [() => m.nanSensitiveFloatEq(NaN), NaN, 1, 'is NaN', "isn't NaN"],
  [() => m.doubleNear(1, 0.5), 1.5, 2, 'is approximately 1 (absolute error <= 0.5)', "isn't approximately 1 (absolute error <= 0.5)", 'which is 1 from 1'],
  [() => m.floatNear(1), [1, 2], [1, 3], 'are an almost-equal pair (absolute error <= 1)', "aren't an almost-equal pair (absolute error <= 1)"],
  [() => m.nanSensitiveDoubleNear(NaN, 1), NaN, 1, 'is NaN', "isn't NaN"],
  [() => m.nanSensitiveFloatNear(NaN, 1), NaN, 1, 'is NaN', "isn't NaN"],
  [() => m.isNan(), NaN, 1, 'is NaN', "isn't NaN"],
  [() => m.hasSubstr('b'), 'abc', 'aBc', "has substring 'b'", "has no substring 'b'"],
  [() => m.startsWith('a'), 'ab', 'ba', "starts with 'a'", "doesn't start with 'a'"],
  [() => m.endsWith('a'), 'ba', 'ab', "ends with 'a'", "doesn't end with 'a'"],
  [() => m.containsRegex(/b+/g), 'abc', 'ac', 'contains regular expression /b+/g', "doesn't contain regular expression /b+/g"],
  [() => m.matchesRegex('a|ab'), 'ab', 'abc', 'matches regular expression /a|ab/', "doesn't match regular expression /a|ab/"],
  [() => m.matchesRegex(/^a$/gim), 'A', 'a\na', 'matches regular expression /^a$/gim', "doesn't match regular expression /^a$/gim"],
  [() => m.strCaseEq('a'), 'A', 'b', "is equal to 'a' (ignoring case)", "isn't equal to 'a' (ignoring case)"],
  [() => m.strCaseNe('a'), 'b', 'A', "isn't equal to 'a' (ignoring case)", "is equal to 'a' (ignoring case)"],
  [() => m.contains(2), new Set([1, 2]), [1], 'contains at least one element that is equal to 2', "doesn't contain any element that is equal to 2"],
  [() => m.contains('a').times(2), 'aba', ['a'], "has a quantity of elements that is equal to 'a' which is equal to 2", "has a quantity of elements that is equal to 'a' which isn't equal to 2", 'which has 1 matching element'],
  [() => m.each(m.gt(0)), [], [1, 0], 'only contains elements that is > 0', "contains some element that isn't > 0", "whose element #1 (0) doesn't match"],
  [() => m.elementsAre(1, m.gt(1)), Uint8Array.of(1, 2), [1, 1], 'has 2 elements where\nelement #0 is equal to 1,\nelement #1 is > 1', "doesn't have 2 elements, or\nelement #0 isn't equal to 1, or\nelement #1 isn't > 1", "whose element #1 (1) doesn't match"],
  [() => m.elementsAre(), [], [1], 'is empty', "isn't empty", 'which has 1 element'],
  [() => m.elementsAreArray(new Set([1])), [1], [1, 1], 'has 1 element that is equal to 1', "doesn't have 1 element, or\nelement #0 isn't equal to 1", 'which has 2 elements'],
  [() => m.unorderedElementsAre(m.gt(0), 1), [1, 2], [2, 3], 'has 2 elements in some order, where\n - an element is > 0\n - an element is equal to 1', "doesn't have 2 elements in some order, where\n - an element is > 0\n - an element is equal to 1", 'where no element is left for these matchers:\nmatcher #1: is equal to 1\nand where no matcher is left for these elements:\nelement #1: 3'],
  [() => m.unorderedElementsAreArray([1]), [1], [1, 1], 'has 1 element in some order, where\n - an element is equal to 1', "doesn't have 1 element in some order, where\n - an element is equal to 1", 'which has 2 elements, where no matcher is left for these elements:\nelement #1: 1'],
  [() => m.isSubsetOf([1, 2]), [2], [2, 2], 'has only elements that each match a different one of these:\n - an element is equal to 1\n - an element is equal to 2', "doesn't have only elements that each match a different one of these:\n - an element is equal to 1\n - an element is equal to 2", 'where no matcher is left for these elements:\nelement #1: 2'],
  [() => m.isSupersetOf([1]), [2, 1], [2], 'has a different element for each of these:\n - an element is equal to 1', "doesn't have a different element for each of these:\n - an element is equal to 1", 'where no element is left for these matchers:\nmatcher #0: is equal to 1'],
  [() => m.containerEq([1, 2]), [1, 2], [1, 3], 'equals [ 1, 2 ]', 'does not equal [ 1, 2 ]', "which has these unexpected elements: 3,\nand which doesn't have these expected elements: 2"],
  [() => m.containerEq([1, 2]), new Set([1, 2]), [2, 1], 'equals [ 1, 2 ]', 'does not equal [ 1, 2 ]', 'which has the same elements in another order'],
  [() => m.containerEq(new Set([1, 2])), new Set([2, 1]), [1, 2, 2], 'equals Set(2) { 1, 2 }', 'does not equal Set(2) { 1, 2 }', 'which has these unexpected elements: 2'],
  [() => m.isEmpty(), new Map(), 'ab', 'is empty', "isn't empty", 'whose size is 2'],
  [() => m.sizeIs(m.gt(1)), '😀', new Set([1]), 'has a size that is > 1', "has a size that isn't > 1", 'whose size is 1'],
  [() => m.pointwise(m.eq(), [1]), [1], [2], 'contains 1 value, where each value and its corresponding value in [ 1 ] are an equal pair', "doesn't contain 1 value, where each value and its corresponding value in [ 1 ] are an equal pair", "whose element #0 (2) doesn't match, in the pair [ 2, 1 ]"],
  [() => m.unorderedPointwise(m.eq(), [1, 2]), [2, 1], [2], 'contains 2 values, where each value and a different value in [ 1, 2 ] are an equal pair', "doesn't contain 2 values, where each value and a different value in [ 1, 2 ] are an equal pair", 'which has 1 element, where no element is left for these matchers:\nmatcher #0: and 1 are an equal pair'],
  [() => m.whenSorted([2, 10]), Object.freeze([10, 2]), [3, 2], '(when sorted) is equal to [ 2, 10 ]', "(when sorted) isn't equal to [ 2, 10 ]", 'which when sorted is [ 2, 3 ]'],
  [() => m.whenSortedBy((a, b) => b - a, [2, 1]), [1, 2], [1, 3], '(when sorted) is equal to [ 2, 1 ]', "(when sorted) isn't equal to [ 2, 1 ]", 'which when sorted is [ 3, 1 ]'],
  [() => m.whenSortedBy((a, b) => a > b, [2, 1]), [1, 2], [1, 3], '(when sorted) is equal to [ 2, 1 ]', "(when sorted) isn't equal to [ 2, 1 ]", 'which when sorted is [ 3, 1 ]'],
  [() => m.key(1), [1, 2], [2, 1], 'has a key that is equal to 1', "has a key that isn't equal to 1", 'whose first field is 2'],
  [() => m.pair(1, 2), [1, 2], [1, 3], 'has a first field that is equal to 1, and has a second field that is equal to 2', "has a first field that isn't equal to 1, or has a second field that isn't equal to 2", 'whose second field is 3'],
  [() => m.field('a', m.isEmpty()), { a: [] }, { a: [1] }, 'is an object whose field `a` is empty', "is an object whose field `a` isn't empty", 'whose field `a` is [ 1 ], whose size is 1'],
  [() => m.property('getTime', 1), new Date(1), new Date(2), 'is an object whose property `getTime` is equal to 1', "is an object whose property `getTime` isn't equal to 1", 'whose property `getTime` is 2'],
  [() => m.resultOf(Math.abs, 1), -1, -2, 'is mapped by the given function to a value that is equal to 1', "is mapped by the given function to a value that isn't equal to 1", 'which is mapped by the given function to 2'],
  [() => m.resultOf('size', Math.abs, 1), -1, -2, 'is a value whose size is equal to 1', "is a value whose size isn't equal to 1", 'whose size is 2'],
  [() => m.args([2, 0], m.eq()), [1, 2, 1], [1, 2, 3], 'are a tuple whose fields (#2, #0) are an equal pair', "are a tuple whose fields (#2, #0) aren't an equal pair", 'whose fields (#2, #0) are [ 3, 1 ]'],
  [() => m.args(0, 1, m.eq()), [1, 1, 2], [1, 2], 'are a tuple whose fields (#0, #1) are an equal pair', "are a tuple whose fields (#0, #1) aren't an equal pair", 'whose fields (#0, #1) are [ 1, 2 ]'],
  [() => m.allArgs(m.eq()), [1, 1], [1, 2], 'are an equal pair', "aren't an equal pair"],
  [() => m.not(m.isEmpty()), [1], [], "isn't empty", 'is empty', 'whose size is 0'],
  [() => m.allOf(m.gt(1), m.lt(3)), 2, 3, '(is > 1) and (is < 3)', "(isn't > 1) or (isn't < 3)", "which isn't < 3"],
  [() => m.anyOf(1, m.gt(3)), 4, 2, '(is equal to 1) or (is > 3)', "(isn't equal to 1) and (isn't > 3)"],
  [() => m.allOfArray([1]), 1, 2, '(is equal to 1)', "(isn't equal to 1)", "which isn't equal to 1"],
  [() => m.anyOfArray([1, 2]), 2, 3, '(is equal to 1) or (is equal to 2)', "(isn't equal to 1) and (isn't equal to 2)"],
  [() => m.conditional(false, 1, 2), 2, 1, 'is equal to 2', "isn't equal to 2"],
  [() => m.truly(isOdd), 1, 2, 'satisfies the predicate isOdd', "doesn't satisfy the predicate isOdd"],
  [() => isDivisibleBy(3), 6, 7, 'is divisible by 3', 'not (is divisible by 3)', 'where the remainder is 1'],
  [() => isBetween(1, 2), 1, 3, 'is within 1..2', 'is outside 1..2', "which isn't <= 2"],
];

const hang = (text) => text.replaceAll('\n', '\n  ');

for (const [make, good, bad, description, negation, explanation] of ROWS) {
  test(`${make}`.slice('() => '.length), () => {
    const matcher = make();
    expect.that(good, matcher);
    expect.that(good, matcher);
    expect.that(bad, m.not(matcher));
    const actual = printToString(bad) + (explanation ? `, ${explanation}` : '');
    const message = `Value of: bad\nExpected: ${hang(description)}\n  Actual: ${hang(actual)}`;
    assert.throws(
      () => expect.that(bad, matcher),
      (error) => {
        assert.equal(error.message.replace(/\nWith diff.*/s, ''), message);
        return true;
      },
    );
    assert.throws(() => expect.that(good, m.not(matcher)), { name: 'AssertionError' });
    assert.equal(m.describeMatcher(matcher, true), negation);
  });
}

test('the table has a row for every matcher', () => {
  const untested = Object.keys(m).filter((name) => !ROWS.some(([make]) => `${make}`.includes(`m.${name}(`)));
  // matchesSnapshot needs a run, and has snapshots.test.js.
  assert.deepEqual(untested, [
    '_',
    'defineMatcher',
    'describeMatcher',
    'explainMatchResult',
    'matches',
    'matchesSnapshot',
  ]);
});

test('_ matches anything', () => {
  assert.deepEqual([undefined, Promise.resolve()].map(m.matches(m._)), [true, true]);
  assert.throws(() => expect.that(1, m.not(m._)), /Expected: never matches/);
});

test('a plain doubleEq(NaN) never matches', () => {
  assert.throws(() => expect.that(NaN, m.doubleEq(NaN)), /Expected: never matches/);
});

test('a factory can be given to map', () => {
  expect.that([0.1 + 0.2, 1], m.elementsAreArray([0.3, 1].map(m.doubleEq)));
  assert.equal(m.elementsAre(5, 0, [5]).matches([5]), false);
});

test('a long list is cut short, and still names the element that failed', () => {
  const numbers = Array.from({ length: 1000 }, (_, index) => index);
  assert.throws(
    () => expect.that(numbers.with(500, -1), m.elementsAreArray(numbers)),
    /\.\.\. 990 more\n.*whose element #500 \(-1\) doesn't match \(expected: element #500 is equal to 500\)$/s,
  );
});

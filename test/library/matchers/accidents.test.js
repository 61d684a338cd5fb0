// The ways in which a matcher could pass without checking anything.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { expect } from 'deathtest';
import * as m from 'deathtest/matchers';

const promise = Promise.resolve(null);

const WRONG_KINDS = [
  [m.hasSubstr('a'), undefined, 'which is not a string'],
  [m.containsRegex(/undefined/), undefined, 'which is not a string'],
  [m.strCaseNe('a'), 1, 'which is not a string'],
  [m.lt(1), null, 'which has no order with 1'],
  [m.lt(1), '0', 'which has no order with 1'],
  [m.ge(1), NaN, 'which has no order with 1'],
  [m.eq(), undefined, 'which is not a pair'],
  [m.lt(), [1, 2, 3], 'which is not a pair'],
  [m.lt(), [null, 1], 'which cannot be compared'],
  [m.doubleNear(0, 1), null, 'which is not a number'],
  [m.floatEq(Infinity), 1e39, 'which is not a number in the range of a 32-bit float'],
  [m.isNan(), 'a', 'which is not of type number'],
  [m.isNull(), undefined, ''],
  [m.each(1), {}, 'which is not iterable'],
  [m.isEmpty(), {}, 'which is not iterable'],
  [m.isEmpty(), undefined, 'which is not iterable'],
  [m.contains('secret'), 'a secret', 'whose elements are single characters (use hasSubstr)'],
  [m.contains('a'), new Map([['a', 1]]), 'whose elements are [key, value] pairs (use key or pair)'],
  [
    m.contains(m.field('di', 1)),
    [{ id: 1 }],
    "whose element #0 ({ id: 1 }) doesn't match, which has no field `di`",
  ],
  [m.contains(m.gt(0)).times(0), ['1'], "whose element #0 ('1') doesn't match, which has no order with 0"],
  [
    m.isSupersetOf([m.gt(0)]),
    ['1'],
    /and whose element #0 \('1'\) doesn't match, which has no order with 0$/,
  ],
  [m.whenSorted(m._), [1, 'a'], 'whose elements have no order (use whenSortedBy)'],
  [m.whenSorted(m._), [1, undefined], 'whose elements have no order (use whenSortedBy)'],
  [m.field('a', undefined), {}, 'which has no field `a`'],
  [m.key('a'), 'ab', 'which is not a pair'],
  [m.args([0, 2], m.ne()), [1, 2], 'which lacks fields (#0, #2)'],
  [m.allOf(m._, m.hasSubstr('a')), 1, 'which is not a string'],
  ...[m.eq(1), m.notNull(), m.isTrue(), m.contains(1), m.field('a', 1), m.hasSubstr('a')].map((matcher) => [
    matcher,
    promise,
    'which is a promise (is an await missing?)',
  ]),
];

for (const [matcher, value, explanation] of WRONG_KINDS) {
  test(`neither "${matcher.describe()}" nor its negation matches ${value}`, () => {
    for (const each of [matcher, m.not(matcher)]) {
      const { ok, message } = m.explainMatchResult(each, value);
      assert.equal(ok, false);
      (explanation instanceof RegExp ? assert.match : assert.equal)(message, explanation);
    }
  });
}

test('a branch that decides is enough, whatever the others make of the value', () => {
  expect.that(null, m.anyOf(m.hasSubstr('a'), m.isNull()));
  expect.that([1, 'a'], m.contains(m.hasSubstr('a')));
  expect.that([1, 'a'], m.unorderedElementsAre(m.hasSubstr('a'), m.gt(0)));
  expect.that(1, m.not(m.allOf(m.a(String), m.hasSubstr('a'))));
});

test('every matcher sees all of a one-shot iterator', () => {
  const shared = [1, 2].values();
  for (const value of [[1, 2].values(), { [Symbol.iterator]: () => shared }]) {
    assert.throws(
      () => expect.that(value, m.allOf(m.contains(2), m.each(2))),
      /element #0 \(1\) doesn't match/,
    );
    assert.equal(m.isEmpty().matches(value), false);
  }
});

test('a container that has changed is read again', () => {
  const set = new Set([1]);
  expect.that(set, m.sizeIs(1));
  expect.that(set.add(2), m.sizeIs(2));
});

test('an iterator without end is an error', () => {
  const step = { done: false, value: 0 };
  const endless = { [Symbol.iterator]: () => ({ next: () => step }) };
  assert.throws(() => expect.that(endless, m.each(0)), /Does it ever end\?/);
});

test('a proxy that answers everything is not taken for a matcher', () => {
  const proxy = new Proxy({}, { get: () => () => true });
  assert.deepEqual([proxy, 1].map(m.matches(proxy)), [true, false]);
});

const BAD_ARGUMENTS = [
  [() => m.not(m.isNull), 'isNull makes a matcher, and was not called. Write isNull(...).'],
  [() => m.not(m.defineMatcher('isOdd', () => true)), /^isOdd makes a matcher/],
  [() => m.ne(m.gt(1)), /^<matcher: is > 1> is a matcher, where a plain value is wanted/],
  [() => m.not({ a: [m.gt(1)] }), /holds a matcher, which equality does not apply/],
  [() => m.contains(), 'contains takes 1 argument, but got 0.'],
  [() => m.contains(1, 2), 'contains takes 1 argument, but got 2.'],
  [() => m.field('a'), 'field takes 2 arguments, but got 1.'],
  [() => m.eq(1, 2), 'eq takes at most 1 argument, but got 2.'],
  [() => m.isNull(1), 'isNull takes 0 arguments, but got 1.'],
  [() => m.isTrue(false), 'isTrue takes 0 arguments, but got 1.'],
  [() => m.allOf(), 'allOf takes at least 1 argument, but got 0.'],
  [
    () => m.defineMatcher('isAbove', (value, n) => value > n)(),
    'isAbove takes at least 1 argument, but got 0.',
  ],
  [() => m.lt(NaN), /^lt takes a number other than NaN, .* but got NaN\.$/],
  [() => m.gt(undefined), /^gt takes .* but got undefined\.$/],
  [() => m.doubleEq('1'), "doubleEq takes a number, but got '1'."],
  [() => m.doubleNear(1, -1), 'doubleNear takes a tolerance of 0 or more, but got -1.'],
  [() => m.hasSubstr(/a/), 'hasSubstr takes a string, but got /a/.'],
  [() => m.containsRegex(undefined), 'containsRegex takes a RegExp or its source, but got undefined.'],
  [() => m.a('string'), "a takes a class, but got 'string'."],
  [() => m.sizeIs(-1), 'sizeIs takes a whole number from 0, or a matcher, but got -1.'],
  [() => m.contains(1).times(), 'times takes a whole number from 0, or a matcher, but got undefined.'],
  [() => m.elementsAreArray(1), 'elementsAreArray takes an iterable, but got 1.'],
  [() => m.pointwise(m.eq, [1]), /^eq makes a matcher/],
  [
    () => m.pointwise(Number.isFinite, []),
    'pointwise takes a matcher of pairs first, but got [Function: isFinite].',
  ],
  [() => m.field(undefined, 1), 'field takes a name first, but got undefined.'],
  [() => m.resultOf(1, 1), 'resultOf takes a function, but got 1.'],
  [() => m.args([-1], m._), 'args takes indices from 0 and then a matcher, but got [ -1 ].'],
  [() => m.conditional(promise, 1, 2), /^conditional takes a boolean first/],
  [() => m.truly(true), 'truly takes a function, but got true.'],
  [() => m.truly(() => 1).matches(0), 'The predicate of truly gave 1, not a boolean or { ok, message }.'],
  [
    () => m.whenSortedBy(() => {}, m._).matches([1, 2]),
    /must give a number or a boolean, but gave undefined/,
  ],
  [() => m.defineMatcher(() => true), /^defineMatcher takes a name first/],
  [() => m.explainMatchResult(m.isFalse()), 'explainMatchResult takes 2 arguments, but got 1.'],
  [() => m.explainMatchResult(1, m._), 'explainMatchResult takes the matcher first and the value second.'],
];

for (const [make, message] of BAD_ARGUMENTS) {
  test(`refuses ${make}`, () => assert.throws(make, { name: 'TypeError', message }));
}

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { isDeepStrictEqual } from 'node:util';
import * as m from 'deathtest/matchers';
import fc from 'fast-check';

const SETTINGS = { seed: 5, numRuns: 1000 };

/** The next float up, found by arithmetic and not from its bits. */
function nextUp(value, round, smallest) {
  let step = smallest;
  while (round(value + step) === value) step *= 2;
  return round(value + step);
}

const PRECISIONS = [
  [m.doubleEq, fc.double, (value) => value, Number.MIN_VALUE, 1e300],
  [m.floatEq, fc.float, Math.fround, 2 ** -149, 2 ** 120],
];

for (const [almostEq, arbitrary, round, smallest, max] of PRECISIONS) {
  test(`${almostEq.name} allows 4 ULPs and no more, across zero and powers of two`, () => {
    const edges = fc.constantFrom(-3 * smallest, -0, round(1 - 2 ** -23), 1 - 2 ** -52, -1).map(round);
    const starts = fc.oneof(arbitrary({ min: -max, max, noNaN: true }), edges);
    const holds = (start, steps) => {
      let end = start;
      for (let step = 0; step < steps; step++) end = nextUp(end, round, smallest);
      assert.deepEqual(
        [almostEq(start).matches(end), almostEq(end).matches(start)],
        [steps <= 4, steps <= 4],
      );
    };
    fc.assert(fc.property(starts, fc.nat(8), holds), SETTINGS);
  });
}

/** The size of a maximum matching, by trying everything. Each of `sets` accepts its members. */
function mostPairs([element, ...elements], sets) {
  if (element === undefined) return 0;
  const sizes = sets.map((set, index) =>
    set.includes(element) ? 1 + mostPairs(elements, sets.toSpliced(index, 1)) : 0,
  );
  return Math.max(mostPairs(elements, sets), ...sizes);
}

test('the unordered matchers agree with an exhaustive search', () => {
  const values = (maxLength) => fc.array(fc.nat(4), { maxLength });
  const holds = (elements, sets) => {
    const most = mostPairs(elements, sets);
    const matchers = sets.map((set) => m.anyOfArray(set));
    assert.equal(m.isSubsetOf(matchers).matches(elements), most === elements.length);
    assert.equal(m.isSupersetOf(matchers).matches(elements), most === sets.length);
    const { ok, message } = m.explainMatchResult(m.unorderedElementsAreArray(matchers), elements);
    assert.equal(ok, most === elements.length && most === sets.length);
    assert.equal(message.match(/^element #/gm)?.length ?? 0, elements.length - most);
    assert.equal(message.match(/^matcher #/gm)?.length ?? 0, sets.length - most);
  };
  fc.assert(fc.property(values(6), fc.array(values(4), { maxLength: 6 }), holds), SETTINGS);
});

test('an augmenting path may run through every element', () => {
  const count = 1000;
  const matchers = Array.from({ length: count }, (_, index) =>
    m.truly((n) => n === index || n === index - 1),
  );
  const elements = [...Array(count - 1).keys(), -1];
  assert.equal(m.unorderedElementsAreArray(matchers).matches(elements), true);
  assert.equal(m.unorderedElementsAreArray(matchers).matches(elements.with(0, -1)), false);
});

test('eq agrees with isDeepStrictEqual on values that hide nothing', () => {
  const values = fc.anything({
    key: fc.constantFrom('a', 'b'),
    values: [fc.constantFrom(0, -0, 1, NaN, undefined, null, 'a')],
    maxDepth: 2,
    maxKeys: 2,
    withMap: true,
    withSet: true,
    withNullPrototype: true,
    withSparseArray: true,
  });
  const holds = ([value, copy], other) => {
    assert.equal(m.eq(value).matches(copy), true);
    assert.equal(m.eq(value).matches(other), isDeepStrictEqual(other, value));
  };
  fc.assert(fc.property(fc.clone(values, 2), values, holds), SETTINGS);
});

import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { require } from 'tsx/cjs/api';

const { splitIntoShards } = require('../../../src/common/plan/shard.ts', import.meta.url);

const unitsOf = (durations) => durations.map((ms, index) => ({ file: 'a.test.js', id: `A.t${index}`, ms }));
const split = (durations, total) => splitIntoShards(unitsOf(durations), total, (unit) => unit.ms);

function slowestShard(durations, total) {
  const loads = Array(total).fill(0);
  for (const [index, shard] of split(durations, total).shardOf.entries()) loads[shard] += durations[index];
  return Math.max(...loads);
}

function bestPossible([first, ...rest], loads) {
  if (first === undefined) return Math.max(...loads);
  const choices = loads.flatMap((load, shard) => (loads.indexOf(load) === shard ? [shard] : []));
  return Math.min(...choices.map((shard) => bestPossible(rest, loads.with(shard, loads[shard] + first))));
}

test('without timings, the k-th unit goes to shard k mod total', () => {
  const units = unitsOf(Array(7).fill(undefined));
  assert.deepEqual(splitIntoShards(units, 3).shardOf, [0, 1, 2, 0, 1, 2, 0]);
  assert.deepEqual(splitIntoShards(units, 3, () => undefined).shardOf, [0, 1, 2, 0, 1, 2, 0]);
});

test('shards partition any selection, whatever the timings say', () => {
  const duration = fc.oneof(fc.nat(5000), fc.double({ max: 1e9 }), fc.constantFrom(undefined, 0, Infinity));
  fc.assert(
    fc.property(
      fc.array(duration, { maxLength: 40, size: 'max' }),
      fc.integer({ min: 1, max: 50 }),
      (durations, total) => {
        const result = split(durations, total);
        assert.equal(result.shardOf.length, durations.length);
        const usable = Math.min(total, durations.length);
        assert.ok(result.shardOf.every((shard) => Number.isInteger(shard) && shard >= 0 && shard < usable));
        assert.deepEqual(split(durations, total), result);
      },
    ),
    { seed: 2, numRuns: 300 },
  );
});

test('with timings, the slowest shard is within 5% of the best that exhaustive search finds', () => {
  const durations = fc.array(fc.integer({ min: 20, max: 100 }), { minLength: 5, maxLength: 9 });
  fc.assert(
    fc.property(durations, fc.integer({ min: 2, max: 4 }), (durations, total) => {
      assert.ok(slowestShard(durations, total) <= 1.05 * bestPossible(durations, Array(total).fill(0)));
    }),
    { seed: 3, numRuns: 400 },
  );
});

test('it is within 5% of a perfect split that is hidden in a larger suite', () => {
  const cuts = fc.uniqueArray(fc.integer({ min: 1, max: 999 }), { minLength: 1, maxLength: 4 });
  const pieces = (at) =>
    [...at.toSorted((a, b) => a - b), 1000].map((end, i, ends) => end - (ends[i - 1] ?? 0));
  fc.assert(
    fc.property(fc.array(cuts, { minLength: 2, maxLength: 24, size: 'max' }), (shards) => {
      assert.ok(slowestShard(shards.flatMap(pieces), shards.length) <= 1050);
    }),
    { seed: 4, numRuns: 300 },
  );
});

test('it finds a split that leaves no room to spare', () => {
  assert.equal(
    slowestShard([364_825, 635_175, 404_757, 595_243, 223_275, 298_489, 314_900, 163_337], 3),
    1_000_001,
  );
});

test('it beats longest-first on the suites where that does worst', () => {
  for (const total of [2, 3, 8, 16]) {
    const pairs = Array.from({ length: total }, (_, index) => [total + index, total + index]);
    assert.ok(slowestShard([...pairs.flat(), total], total) <= 1.05 * 3 * total, `${total} shards`);
  }
});

test('a unit that the timings lack counts as the median', () => {
  assert.deepEqual(split([1, 10, 30, undefined, undefined], 2), split([1, 10, 30, 10, 10], 2));
  assert.notDeepEqual(split([1, 10, 30, undefined, undefined], 2), split([1, 10, 30, 0, 0], 2));
});

test('tests that took no time are spread too', () => {
  assert.deepEqual(split([0, 0, 0, 0], 2).shardOf, [0, 1, 0, 1]);
});

test('the digest tells apart units, totals and splits', () => {
  const digests = [
    splitIntoShards([{ file: 'a', id: 'A.x' }], 2),
    splitIntoShards([{ file: 'a', id: 'A.x' }], 3),
    splitIntoShards([{ file: 'a', id: 'A.y' }], 2),
    splitIntoShards([{ file: 'b', id: 'A.x' }], 2),
    splitIntoShards([{ file: 'a' }], 2),
    split([9, 1, 1], 2),
    split([1, 9, 1], 2),
  ].map(({ selection }) => selection);
  assert.equal(new Set(digests).size, digests.length);
});

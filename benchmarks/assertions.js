// The cost of a passing expect.eq beside node:assert, and of unordered matching. Run `npm run build` first.
import { deepStrictEqual } from 'node:assert';
import { expect } from 'deathtest';
import { ge, unorderedElementsAreArray } from 'deathtest/matchers';

const ROUNDS = 7;

function elapsedMs(action) {
  const start = performance.now();
  action();
  return performance.now() - start;
}

function report(line, met) {
  console.log(`  ${line}${met ? '' : '  MISSED'}`);
  if (!met) process.exitCode = 1;
}

const record = (id) => ({ id, name: `user ${id}`, tags: ['a', 'b'], address: { city: 'Oslo', zip: id } });
const upTo = (count) => Array.from({ length: count }, (_, index) => index);

const VALUES = [
  ['a number', 2_000_000, () => 42],
  ['a string', 2_000_000, () => 'some text'],
  ['a small object', 30_000, () => record(1)],
  ['1,000 numbers', 3000, () => upTo(1000)],
  ['100 objects', 300, () => upTo(100).map(record)],
  ['a Map of 100', 300, () => new Map(upTo(100).map((id) => [id, record(id)]))],
  ['a Date', 100_000, () => new Date(1)],
  ['a Buffer', 50_000, () => Buffer.alloc(1000)],
];

console.log('A passing expect.eq (target: at most 2 times deepStrictEqual)');
for (const [name, calls, make] of VALUES) {
  const [actual, expected] = [make(), make()];
  const best = [Infinity, Infinity];
  for (let round = 0; round < ROUNDS; round++) {
    [expect.eq, deepStrictEqual].forEach((check, index) => {
      const ms = elapsedMs(() => {
        for (let call = 0; call < calls; call++) check(actual, expected);
      });
      best[index] = Math.min(best[index], (ms * 1e6) / calls);
    });
  }
  const [ours, theirs] = best;
  const figures = `${ours.toFixed(0)} ns against ${theirs.toFixed(0)} ns: ${(ours / theirs).toFixed(2)} times`;
  report(`${name.padEnd(16)} ${figures}`, ours <= 2 * theirs);
}

const numbers = upTo(1000);
const UNORDERED = [
  ['numbers, reversed', numbers.toReversed(), numbers],
  ['objects, reversed', numbers.map(record).reverse(), numbers.map(record)],
  ['overlapping matchers', numbers.toReversed(), numbers.map(ge)],
];

console.log('unorderedElementsAre on 1,000 elements (target: under 1000 ms)');
for (const [name, elements, matchers] of UNORDERED) {
  const ms = elapsedMs(() => expect.that(elements, unorderedElementsAreArray(matchers)));
  report(`${name.padEnd(21)} ${ms.toFixed(0)} ms`, ms < 1000);
}

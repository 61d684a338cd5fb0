import assert from 'node:assert/strict';
import { test } from 'node:test';
import { require } from 'tsx/cjs/api';

const { createShuffler, seedOfIteration } = require('../../../src/common/plan/shuffle.ts', import.meta.url);
const order = (seed, salt) => createShuffler(seed, salt)(Object.freeze([...'abcdefghij'])).join('');

test('a seed and a salt always give the same order, so an old seed still reproduces a failure', () => {
  assert.equal(order(1, 'a.test.js'), 'cdbigjahfe');
  assert.notEqual(order(2, 'a.test.js'), order(1, 'a.test.js'));
  assert.notEqual(order(1, 'b.test.js'), order(1, 'a.test.js'));
});

test('consecutive seeds reach every order about equally often', () => {
  const counts = new Map();
  for (let seed = 1; seed <= 24_000; seed++) {
    const shuffled = createShuffler(seed, '')([...'abcd']).join('');
    counts.set(shuffled, (counts.get(shuffled) ?? 0) + 1);
  }
  assert.equal(counts.size, 24);
  for (const [shuffled, count] of counts) {
    assert.equal([...shuffled].sort().join(''), 'abcd');
    assert.ok(count > 880 && count < 1120, `${shuffled} came ${count} times`);
  }
});

test('the seed goes up by one each iteration, and wraps to 1', () => {
  assert.deepEqual(
    [0, 1, 2].map((iteration) => seedOfIteration(99_998, iteration)),
    [99_998, 99_999, 1],
  );
});

// How evenly --timings splits a skewed suite of 2,000 tests into 8 shards.
import { require } from 'tsx/cjs/api';

const { splitIntoShards } = require('../src/common/plan/shard.ts', import.meta.url);

const TESTS = 2000;
const SHARDS = 8;
const SUITES = 50;
const TARGET = 1.05;

let state = 1;
function random() {
  state = (state * 48_271) % 2_147_483_647;
  return state / 2_147_483_647;
}

/** Pareto durations: most tests take milliseconds, and a few take many seconds. */
function skewedSuite() {
  return Array.from({ length: TESTS }, (_, index) => ({
    file: `test/${index % 100}.test.js`,
    id: `Suite.Test${index}`,
    ms: Math.min(20_000, 5 / random() ** 1.2),
  }));
}

/** No split can beat an even share or the longest test, so this errs against the split. */
function ratioToBest(units, { shardOf }) {
  const loads = Array(SHARDS).fill(0);
  for (const [index, { ms }] of units.entries()) loads[shardOf[index]] += ms;
  const evenShare = loads.reduce((sum, load) => sum + load) / SHARDS;
  return Math.max(...loads) / Math.max(evenShare, ...units.map(({ ms }) => ms));
}

const suites = Array.from({ length: SUITES }, skewedSuite);

function measure(label, durationOf) {
  const start = performance.now();
  const splits = suites.map((units) => splitIntoShards(units, SHARDS, durationOf));
  const msPerSplit = (performance.now() - start) / SUITES;
  const worst = Math.max(...suites.map((units, index) => ratioToBest(units, splits[index])));
  const excess = ((worst - 1) * 100).toFixed(2).padStart(7);
  console.log(`${label.padEnd(16)}${excess}% over the best possible, ${msPerSplit.toFixed(1)} ms to split`);
  return worst;
}

console.log(`The slowest of ${SHARDS} shards, in the worst of ${SUITES} skewed suites of ${TESTS} tests`);
measure('without timings');
const worst = measure('with timings', ({ ms }) => ms);
console.log(`Target with timings: within 5% (${worst <= TARGET ? 'met' : 'missed'})`);

// What one more empty test costs when its file keeps many objects, and when it keeps none.
import { costOfOneMore } from './measure.js';
import { deathtest, prepare } from './runners.js';

const TESTS = { few: 400, many: 2400 };
const ROWS = "globalThis.rows = Array.from({ length: 2_000_000 }, (_, id) => ({ id, name: 'row ' + id }));";

/** Milliseconds for each, by name. */
export function measureTestOnHeap(newFolder, runs) {
  const after = (head) => (tests) =>
    prepare(newFolder(), 'deathtest', deathtest([]), { files: 1, tests, head, body: '' });
  return costOfOneMore({ 'an empty heap': after(''), '2 million small objects': after(ROWS) }, TESTS, runs);
}

export function printTestOnHeap(costs) {
  console.log('\nOne more empty test (target: at most twice as long on the large heap)');
  const [empty] = Object.values(costs);
  for (const [name, ms] of Object.entries(costs))
    console.log(`  ${name.padEnd(30)}${ms.toFixed(2)} ms, ${(ms / empty).toFixed(2)} times as long`);
}

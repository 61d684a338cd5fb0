// What one more empty test costs when its file keeps many objects, and when it keeps none.
import { race } from './measure.js';
import { deathtest, prepare } from './runners.js';

const FEW = 400;
const MANY = 2400;
const HEAPS = {
  'an empty heap': '',
  '2 million small objects':
    "globalThis.rows = Array.from({ length: 2_000_000 }, (_, id) => ({ id, name: 'row ' + id }));",
};

/** Milliseconds for each, by name. */
export async function measureTestOnHeap(newFolder, runs) {
  const contenders = Object.entries(HEAPS).flatMap(([name, head]) =>
    [FEW, MANY].map((tests) =>
      prepare(newFolder(), `${name} ${tests}`, deathtest([]), { files: 1, tests, head, body: '' }),
    ),
  );
  const figures = await race(contenders, runs, false);
  const each = (name) => (figures[`${name} ${MANY}`].ms - figures[`${name} ${FEW}`].ms) / (MANY - FEW);
  return Object.fromEntries(Object.keys(HEAPS).map((name) => [name, each(name)]));
}

export function printTestOnHeap(costs) {
  console.log('\nOne more empty test (target: at most twice as long on the large heap)');
  const [empty] = Object.values(costs);
  for (const [name, ms] of Object.entries(costs))
    console.log(`  ${name.padEnd(30)}${ms.toFixed(2)} ms, ${(ms / empty).toFixed(2)} times as long`);
}

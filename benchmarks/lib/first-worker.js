// The processor time that a process's first Worker takes from its start to its end, in a test and in plain Node.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { median, race } from './measure.js';
import { deathtest, plainNodes, prepare } from './runners.js';

const TESTS = 8;
const SUPPORT = {
  'thread.cjs': "require('node:worker_threads').parentPort.postMessage('done');",
  'time.cjs': `const { Worker } = require('node:worker_threads');
const { once } = require('node:events');
exports.timeWorker = async () => {
  const before = process.cpuUsage();
  await once(new Worker('./thread.cjs'), 'exit');
  const { user, system } = process.cpuUsage(before);
  require('node:fs').appendFileSync('times', (user + system) / 1000 + '\\n');
};
if (require.main === module) exports.timeWorker();`,
};

/** Median milliseconds, by name. */
export async function measureFirstWorker(newFolder, runs) {
  const shape = {
    files: 1,
    tests: TESTS,
    support: SUPPORT,
    head: "const { timeWorker } = require('./time.cjs');",
    body: 'await timeWorker();',
  };
  const own = (flags) => prepare(newFolder(), ['deathtest', ...flags].join(' '), deathtest(flags), shape);
  const contenders = [
    prepare(newFolder(), 'plain Node', plainNodes(TESTS, 'time.cjs'), shape),
    own([]),
    own(['--no-borrow']),
    own(['--style=threadsafe']),
  ];
  await race(contenders, runs, false);
  const timesIn = (folder) => readFileSync(join(folder, 'times'), 'utf8').trim().split('\n').map(Number);
  return Object.fromEntries(contenders.map(({ name, cwd }) => [name, median(timesIn(cwd))]));
}

export function printFirstWorker(costs) {
  console.log("\nProcessor time of a process's first Worker (target: at most 1.1 times plain Node's)");
  for (const [name, ms] of Object.entries(costs))
    console.log(
      `  ${name.padEnd(30)}${ms.toFixed(1)} ms, ${(ms / costs['plain Node']).toFixed(2)} times as much`,
    );
}

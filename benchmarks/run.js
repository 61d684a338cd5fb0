// npm run bench [-- --short | --only=KEY,... | --runs=N | --peers=NAME,... | --against REF | --chart=FILE]
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { chart } from './lib/chart.js';
import { measureDispatch, printDispatch } from './lib/dispatch.js';
import { measureFirstWorker, printFirstWorker } from './lib/first-worker.js';
import { measureDeathAssertion, printDeathAssertion } from './lib/googletest.js';
import { measureTestOnHeap, printTestOnHeap } from './lib/large-heap.js';
import { race, runOnce } from './lib/measure.js';
import { deathtest, installPeers, JOBS, PEERS, prepare, repository } from './lib/runners.js';
import { measureScaling, printScaling } from './lib/scaling.js';
import { WORKLOADS } from './lib/workloads.js';

/** A median this much slower, with no overlap between the two ranges, is a regression. */
const REGRESSION = 1.05;
/** What is measured after the workloads, by its key for --only. */
const OTHER_SECTIONS = {
  googletest: [measureDeathAssertion, printDeathAssertion],
  dispatch: [measureDispatch, printDispatch],
  objects: [measureTestOnHeap, printTestOnHeap],
  worker: [measureFirstWorker, printFirstWorker],
  scaling: [measureScaling, printScaling],
};

const text = { type: 'string' };
const { values: flags } = parseArgs({
  options: { short: { type: 'boolean' }, only: text, runs: text, peers: text, against: text, chart: text },
});
const runs = Number(flags.runs ?? (flags.short ? 1 : 5));
const sections = [...WORKLOADS.map(({ key }) => key), ...Object.keys(OTHER_SECTIONS)];
const only = flags.only?.split(',') ?? (flags.short ? ['deaths', 'dispatch'] : sections);
const unknown = only.find((key) => !sections.includes(key));
if (unknown) throw new Error(`--only takes ${sections.join(', ')}, not ${unknown}.`);
if (!Number.isInteger(runs) || runs < 1)
  throw new Error(`--runs takes a whole number from 1, not ${flags.runs}.`);

const scratch = mkdtempSync(join(tmpdir(), 'bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));
const newFolder = () => mkdtempSync(join(scratch, 'run-'));

function checkOut(ref) {
  const folder = newFolder();
  execFileSync('tar', ['x', '-C', folder], {
    input: execFileSync('git', ['archive', ref], { cwd: repository, maxBuffer: 2 ** 30 }),
  });
  execFileSync('npm', ['ci', '--silent'], { cwd: folder, stdio: 'inherit' });
  const help = execFileSync(process.execPath, [join(folder, 'bin/deathtest.cjs'), '--help']).toString();
  return { folder, help };
}

/** The other commit may be from before a flag. */
const hasFlags = ({ help }, given) =>
  given.every((flag) => help.includes(flag.replace(/^--(no-)?|=.*/g, '')));

function contendersOf(workload, otherCommit) {
  const shape = { ...workload.shape, ...workload.ownShape };
  const own = workload.runs.flatMap(({ flags: given, target }) => {
    const name = ['deathtest', ...given].join(' ');
    const current = { ...prepare(newFolder(), name, deathtest(given), shape), target };
    return otherCommit && hasFlags(otherCommit, given)
      ? [
          current,
          prepare(newFolder(), `${name} @${flags.against}`, deathtest(given, otherCommit.folder), shape),
        ]
      : [current];
  });
  const wanted = (name) =>
    name === 'node:test' || (flags.peers?.split(',').some((start) => name.startsWith(start)) ?? true);
  const peers = (workload.peers ?? Object.keys(PEERS)).filter(wanted);
  return [
    ...own,
    ...peers.map((name) => ({
      ...prepare(newFolder(), name, PEERS[name], workload.shape),
      once: PEERS[name].slow && !workload.runsFactor && !flags.runs,
    })),
  ];
}

function printWorkload(title, contenders, figures) {
  console.log(`\n${title}`);
  for (const { name, target } of contenders) {
    const { ms, min, max, totalMb, mainMb } = figures[name];
    const ratio = figures['node:test'].ms / ms;
    const other = figures[`${name} @${flags.against}`];
    const regressed = other !== undefined && ms > other.ms * REGRESSION && min > other.max;
    if (regressed) process.exitCode = 1;
    const columns = [
      `  ${name.padEnd(34)}${ms.toFixed(0).padStart(6)} ms (${min.toFixed(0)} to ${max.toFixed(0)})`.padEnd(
        64,
      ),
      `${ratio.toFixed(2).padStart(5)} × node:test`,
      totalMb > 0 && `${totalMb.toFixed(0).padStart(4)} MB (main ${mainMb.toFixed(0)})`,
      target && `target ${target.toFixed(2)}: ${ratio >= target ? 'met' : 'MISSED'}`,
      regressed && `REGRESSION against ${flags.against}`,
    ];
    console.log(columns.filter(Boolean).join('  '));
  }
}

if (!flags.short) installPeers();
const otherCommit = flags.against && checkOut(flags.against);
const results = { node: process.version, cores: availableParallelism(), jobs: JOBS, runs, workloads: [] };
const caption = `Node ${results.node}, ${JOBS} jobs on ${results.cores} cores, whole-process time, median of ${runs}`;
console.log(caption);
// The first run after a build fills the code cache.
for (const style of ['fast', 'threadsafe'])
  await runOnce(prepare(newFolder(), 'first', deathtest([`--style=${style}`]), { files: 1, tests: 1 }));

for (const workload of WORKLOADS.filter(({ key }) => only.includes(key))) {
  const contenders = contendersOf(workload, otherCommit);
  const figures = await race(contenders, runs * (workload.runsFactor ?? 1), !flags.short);
  printWorkload(workload.title, contenders, figures);
  results.workloads.push({ title: workload.title, figures });
}
for (const [key, [measure, print]] of Object.entries(OTHER_SECTIONS)) {
  if (!only.includes(key)) continue;
  results[key] = await measure(newFolder, runs);
  print(results[key]);
}

const saved = join(repository, 'benchmarks/results');
mkdirSync(saved, { recursive: true });
writeFileSync(join(saved, `${results.node}.json`), JSON.stringify(results, null, 2));
writeFileSync(flags.chart ?? join(saved, `${results.node}.svg`), chart(results.workloads, caption));
console.log(`\nSaved benchmarks/results/${results.node}.json`);

// The dispatch loop alone: what one more empty test costs, with one job.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { costOfOneMore, median, runOnce } from './measure.js';
import { deathtest, plainNodes, prepare, repository } from './runners.js';

const MODES = [
  { style: 'fast', isolation: 'test', few: 30, many: 230 },
  { style: 'fast', isolation: 'file', few: 30, many: 10_030 },
  { style: 'threadsafe', isolation: 'test', few: 2, many: 22, startsNode: true },
  { style: 'threadsafe', isolation: 'file', few: 30, many: 10_030 },
];

const here = (name) => join(repository, 'benchmarks/lib', name);

async function perTest(newFolder, { style, isolation, startsNode, ...counts }, runs) {
  const runner = deathtest([`--style=${style}`, `--isolation=${isolation}`]);
  const makers = { ms: (tests) => prepare(newFolder(), 'deathtest', runner, { files: 1, tests }) };
  if (startsNode)
    makers.bareNodeMs = (tests) =>
      prepare(newFolder(), 'Node', plainNodes(tests, '--eval=;'), { files: 1, tests });
  return { style, isolation, ...(await costOfOneMore(makers, counts, runs)) };
}

/** Medians for the stages of a forked test. The probes themselves add a little. */
async function stages(newFolder) {
  const contender = prepare(newFolder(), 'traced', deathtest(['--style=fast', '--no-borrow']), {
    files: 1,
    tests: 150,
    body: 'endOfBody();',
  });
  const trace = join(contender.cwd, 'trace');
  const [node, ...args] = contender.argv;
  await runOnce({
    ...contender,
    argv: ['env', `FORK_TRACE=${trace}`, node, '--require', here('trace-forks.cjs'), ...args],
  });
  const lines = readFileSync(trace, 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  const tests = lines.flatMap((line, at) =>
    line.bodyEnded && lines[at + 2]?.bodyEnded
      ? [{ ...line, ...lines[at + 1], next: lines[at + 2].forkCalled }]
      : [],
  );
  const span = (from, to) => median(tests.map((test) => test[to] - test[from]));
  return {
    schedule: span('reaped', 'next'),
    fork: span('forkCalled', 'forkReturned'),
    run: span('forkReturned', 'bodyEnded'),
    report: span('bodyEnded', 'exitCalled'),
    reap: span('exitCalled', 'reaped'),
  };
}

export async function measureDispatch(newFolder, runs) {
  const modes = [];
  for (const mode of MODES) modes.push(await perTest(newFolder, mode, runs));
  const floor = JSON.parse(execFileSync(process.execPath, ['--single-threaded', here('bare-fork.cjs')]));
  return { modes, stages: await stages(newFolder), floor };
}

export function printDispatch({ modes, stages, floor }) {
  const list = (times) =>
    Object.entries(times)
      .map(([name, ms]) => `${name} ${ms.toFixed(2)}`)
      .join(', ');
  console.log('\nThe dispatch loop, one job');
  for (const { style, isolation, ms, bareNodeMs } of modes) {
    const starts = bareNodeMs
      ? `, ${(ms / bareNodeMs).toFixed(2)} bare Node starts (target: at most 1.5)`
      : '';
    console.log(
      `  ${`${style}, --isolation=${isolation}`.padEnd(30)}${(1000 / ms).toFixed(0).padStart(7)} tests a second, ${ms.toFixed(2)} ms each${starts}`,
    );
  }
  console.log(`  a test under --no-borrow, ms: ${list(stages)}\n  a bare fork and wait, ms: ${list(floor)}`);
}

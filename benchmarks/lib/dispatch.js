// The dispatch loop alone: what one more empty test costs, with one job.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { median, race, runOnce } from './measure.js';
import { deathtest, prepare, repository } from './runners.js';

const BASE = 30;
const MODES = [
  { style: 'fast', isolation: 'test', tests: 200 },
  { style: 'fast', isolation: 'file', tests: 10_000 },
  { style: 'threadsafe', isolation: 'test', tests: 20, base: 2 },
  { style: 'threadsafe', isolation: 'file', tests: 10_000 },
];

const here = (name) => join(repository, 'benchmarks/lib', name);

async function perTest(newFolder, { style, isolation, tests, base = BASE }, runs) {
  const runner = deathtest([`--style=${style}`, `--isolation=${isolation}`]);
  const sized = (name, count) => prepare(newFolder(), name, runner, { files: 1, tests: count });
  const bare = {
    name: 'bare',
    cwd: newFolder(),
    argv: [process.execPath, '-e', ''],
    tests: 0,
    passed: () => 0,
  };
  const figures = await race([sized('few', base), sized('many', base + tests), bare], runs, false);
  return { style, isolation, ms: (figures.many.ms - figures.few.ms) / tests, bareNodeMs: figures.bare.ms };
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
    const starts =
      style === 'threadsafe' && isolation === 'test'
        ? `, ${(ms / bareNodeMs).toFixed(2)} bare Node starts (target: at most 1.5)`
        : '';
    console.log(
      `  ${`${style}, --isolation=${isolation}`.padEnd(30)}${(1000 / ms).toFixed(0).padStart(7)} tests a second, ${ms.toFixed(2)} ms each${starts}`,
    );
  }
  console.log(`  a test under --no-borrow, ms: ${list(stages)}\n  a bare fork and wait, ms: ${list(floor)}`);
}

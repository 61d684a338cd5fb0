// Times whole commands, in alternation, and checks that each run passed with the right number of tests.
import { spawn } from 'node:child_process';
import { closeSync, openSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const SAMPLE_MS = 25;
const SELDOM_MS = 300;

// NODE_EXTRA_CA_CERTS adds tens of milliseconds to every Node start, which would flatter fork.
const { NODE_EXTRA_CA_CERTS, CI, ...inherited } = process.env;

function readProc(path) {
  try {
    return readFileSync(`/proc/${path}`, 'utf8');
  } catch {
    return '';
  }
}

function descendants(pid) {
  try {
    const children = readdirSync(`/proc/${pid}/task`).flatMap((task) =>
      readProc(`${pid}/task/${task}/children`).split(' '),
    );
    return [pid, ...children.filter(Boolean).flatMap(descendants)];
  } catch {
    return [];
  }
}

const megabytes = (text, field) =>
  Number(new RegExp(`^${field}:\\s+(\\d+)`, 'm').exec(text)?.[1] ?? 0) / 1024;

/** Pss counts a page that forks share only once. */
function sampleMemory(pid, peak) {
  const total = descendants(pid).reduce(
    (sum, each) => sum + megabytes(readProc(`${each}/smaps_rollup`), 'Pss'),
    0,
  );
  peak.totalMb = Math.max(peak.totalMb, total);
  peak.mainMb = Math.max(peak.mainMb, megabytes(readProc(`${pid}/status`), 'VmHWM'));
}

/** A contender is `{ name, cwd, argv, tests, passed(output) }`. */
export async function runOnce(
  { name, cwd, argv, tests, passed, variables = { NO_COLOR: '1' } },
  sampleMs = 0,
) {
  const log = join(tmpdir(), `bench-${process.pid}.log`);
  const fd = openSync(log, 'w');
  const peak = { totalMb: 0, mainMb: 0 };
  const start = performance.now();
  const child = spawn(argv[0], argv.slice(1), {
    cwd,
    env: { ...inherited, ...variables },
    stdio: ['ignore', fd, fd],
  });
  const sampler = sampleMs ? setInterval(sampleMemory, sampleMs, child.pid, peak) : undefined;
  const code = await new Promise((resolve, reject) => child.on('exit', resolve).on('error', reject));
  const ms = performance.now() - start;
  clearInterval(sampler);
  closeSync(fd);
  const output = readFileSync(log, 'utf8');
  rmSync(log);
  if (code !== 0 || passed(output) !== tests) {
    throw new Error(
      `${name} exited with ${code} and passed ${passed(output)} of ${tests} tests:\n${output.slice(-2000)}`,
    );
  }
  return { ms, ...peak };
}

export const median = (values) => {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
};

/**
 * Gives each contender's figures by name. A first, untimed round measures memory and warms the caches.
 * A contender marked `once` is too slow for that: it runs one time, with its memory sampled seldom.
 */
export async function race(contenders, runs, withMemory) {
  const figures = contenders.map(() => ({ times: [] }));
  for (let round = withMemory ? -1 : 0; round < runs; round++) {
    for (const [index, contender] of contenders.entries()) {
      if (contender.once && round !== 0) continue;
      const sampleMs = contender.once ? SELDOM_MS : round < 0 && SAMPLE_MS;
      const { ms, ...memory } = await runOnce(contender, sampleMs);
      if (sampleMs) Object.assign(figures[index], memory);
      if (round >= 0) figures[index].times.push(ms);
    }
  }
  const summarise = ({ times, ...memory }) => ({
    ms: median(times),
    min: Math.min(...times),
    max: Math.max(...times),
    ...memory,
  });
  return Object.fromEntries(contenders.map(({ name }, index) => [name, summarise(figures[index])]));
}

/** What one more of something takes, in milliseconds by name. Each of `makers` gives a contender for a count. */
export async function costOfOneMore(makers, { few, many }, runs) {
  const contenders = Object.entries(makers).flatMap(([name, make]) =>
    [few, many].map((count) => ({ ...make(count), name: `${name} ${count}` })),
  );
  const figures = await race(contenders, runs, false);
  const each = (name) => (figures[`${name} ${many}`].ms - figures[`${name} ${few}`].ms) / (many - few);
  return Object.fromEntries(Object.keys(makers).map((name) => [name, each(name)]));
}

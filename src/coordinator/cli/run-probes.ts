// Starts the processes in which `deathtest doctor` makes its probes.
import { fork, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { describeStatus } from '../../common/protocol/journal.js';
import type { TestResult } from '../../common/protocol/results.js';
import { WITHOUT_CHANNEL } from '../../system/node/channel.js';
import type { Finding } from '../../system/node/probes/all.js';
import type { WholeRun } from '../../system/node/probes/whole-runs.js';
import { runnerFlags } from '../../system/process/spawn.js';
import { readReport } from '../report/files/read.js';
import { casesOf } from '../report/files/report.js';

const TIMEOUT_MS = 60_000;

/** Runs the command on the files. Gives their results, or why there are none. */
export function runFiles(files: Record<string, string>, style: string): TestResult[] | string {
  const folder = mkdtempSync(join(tmpdir(), 'deathtest-'));
  const args = [
    ...process.execArgv,
    join(__dirname, 'cli.cjs'),
    `--style=${style}`,
    '--output=json:report.json',
  ];
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^(GTEST_|TEST_|TESTBRIDGE_|XML_OUTPUT)/.test(name)),
  );
  try {
    for (const [name, source] of Object.entries(files))
      writeFileSync(
        join(folder, name),
        source.replace('DEATHTEST', () => JSON.stringify(join(__dirname, 'index.cjs'))),
      );
    const { status, stderr, error } = spawnSync(process.execPath, args, {
      encoding: 'utf8',
      timeout: TIMEOUT_MS,
      cwd: folder,
      env,
    });
    if (status !== 0 && status !== 1) return error?.message ?? stderr.trim();
    return [...casesOf(readReport(join(folder, 'report.json')).suites)].map(({ result }) => result);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

export function probeInRun({ name, otherwise, files, tests }: WholeRun): Finding {
  const results = runFiles(files, 'auto');
  const isRight = ({ title, status }: TestResult): boolean =>
    status === (title.startsWith('fails') ? 'failed' : 'passed');
  return {
    name,
    otherwise,
    works: Array.isArray(results) && results.length === tests && results.every(isRight),
  };
}

/** The process is started as a worker is. `whyNoLoans` is empty if borrowing works. */
export async function probeInProcess(): Promise<{ whyNoLoans: string; findings: Finding[] }> {
  const child = fork(join(__dirname, 'process.cjs'), ['probes'], {
    execArgv: [...process.execArgv, ...runnerFlags()],
    env: { ...process.env, ...WITHOUT_CHANNEL },
    stdio: ['ignore', 'pipe', 'ignore', 'ipc'],
    timeout: TIMEOUT_MS,
  });
  const [stdout, [code, signal]] = await Promise.all([text(child.stdout as Readable), once(child, 'exit')]);
  const [first, ...findings] = (stdout.match(/^\{.*\}$/gm) ?? []).map((line) => JSON.parse(line));
  const whyNoLoans = first?.whyNoLoans ?? `the check ${describeStatus({ code, signal })}`;
  return { whyNoLoans, findings: [...new Map(findings.map((finding) => [finding.name, finding])).values()] };
}

// `deathtest doctor`: tries each style, the terminal support, borrowing and Node's private parts, and says what works here.

import { type StdioOptions, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describeStatus } from '../../common/protocol/journal.js';
import type { TestResult } from '../../common/protocol/results.js';
import { TASK_CHANNEL } from '../../common/protocol/tasks.js';
import { version } from '../../common/protocol/version.js';
import { buildAddonIfNoneFits } from '../../system/native/build-on-first-use.js';
import type { Finding } from '../../system/node/probes/all.js';
import { WHOLE_RUNS, type WholeRun } from '../../system/node/probes/whole-runs.js';
import { nodeProgram } from '../../system/process/spawn.js';
import { readReport } from '../report/files/read.js';
import { casesOf } from '../report/files/report.js';

const SPAWNING = { encoding: 'utf8', timeout: 60_000 } as const;

const STYLE_CHECKS = [
  { name: 'fast style', style: 'fast', options: '{}' },
  { name: 'threadsafe style', style: 'threadsafe', options: '{}' },
  { name: 'terminal (tty)', style: 'threadsafe', options: '{ tty: true }' },
];

/** Runs the command on the files. Gives their results, or why there are none. */
function run(files: Record<string, string>, style: string): TestResult[] | string {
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
    const { status, stderr, error } = spawnSync(process.execPath, args, { ...SPAWNING, cwd: folder, env });
    if (status !== 0 && status !== 1) return error?.message ?? stderr.trim();
    return [...casesOf(readReport(join(folder, 'report.json')).suites)].map(({ result }) => result);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Undefined if it works. */
function checkStyle(style: string, options: string): string | undefined {
  const source = `const { test, expect, exitedWithCode } = require(DEATHTEST);
test('check', () => expect.exit(() => process.exit(3), exitedWithCode(3), ${options}));`;
  const results = run({ 'check.test.cjs': source }, style);
  if (typeof results === 'string') return results;
  const [failure] = results.flatMap(({ parts }) => parts);
  return failure?.message.replace(/^Death test: .*\n\s*Result: (could not be started: )?/, '').trim();
}

function probeInRun({ name, otherwise, files, tests }: WholeRun): Finding {
  const results = run(files, 'auto');
  const isRight = ({ title, status }: TestResult): boolean =>
    status === (title.startsWith('fails') ? 'failed' : 'passed');
  return {
    name,
    otherwise,
    works: Array.isArray(results) && results.length === tests && results.every(isRight),
  };
}

/** `whyNoLoans` is empty if borrowing works. */
function probeInProcess(): { whyNoLoans: string; findings: Finding[] } {
  const { file, args } = nodeProgram('probes', '', process.execArgv);
  const stdio: StdioOptions = ['ignore', 'pipe', 'ignore', 'pipe'];
  // The variable gives it a channel, as a worker has.
  const env = { ...process.env, NODE_CHANNEL_FD: `${TASK_CHANNEL}` };
  const { status, signal, stdout, error } = spawnSync(file, args, { ...SPAWNING, stdio, env });
  const [first, ...findings] = (stdout?.match(/^\{.*\}$/gm) ?? []).map((line) => JSON.parse(line));
  const whyNoLoans =
    first?.whyNoLoans ?? error?.message ?? `the check ${describeStatus({ code: status, signal })}`;
  return { whyNoLoans, findings: [...new Map(findings.map((finding) => [finding.name, finding])).values()] };
}

/** Fails only if no style works. */
export function doctor(print: (text: string) => void): number {
  const report = (name: string, problem: string | undefined, width = 18): boolean => {
    print(`${name.padEnd(width)}${problem === undefined ? 'works' : `does not work: ${problem}`}\n`);
    return problem === undefined;
  };
  print(`deathtest ${version}, Node ${process.version}, ${process.platform} ${process.arch}\n\n`);
  buildAddonIfNoneFits(true);
  const [fast, threadsafe] = STYLE_CHECKS.map(({ name, style, options }) =>
    report(name, checkStyle(style, options)),
  );
  const { whyNoLoans, findings } = probeInProcess();
  report('borrowed memory', whyNoLoans || undefined);
  print('\nThe private parts of Node that deathtest uses:\n');
  for (const { name, otherwise, works } of [...findings, ...WHOLE_RUNS.map(probeInRun)])
    report(`  ${name}`, works ? undefined : otherwise, 56);
  return fast || threadsafe ? 0 : 1;
}

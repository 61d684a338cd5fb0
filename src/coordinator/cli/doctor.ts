// `deathtest doctor`: tries each style, the terminal support and borrowing for real, and says what works here.

import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describeStatus } from '../../common/protocol/journal.js';
import { version } from '../../common/protocol/version.js';
import { buildAddonIfNoneFits } from '../../system/native/build-on-first-use.js';
import { nodeProgram } from '../../system/process/spawn.js';
import { readReport } from '../report/files/read.js';
import { casesOf } from '../report/files/report.js';

const TIMEOUT_MS = 60_000;

interface Check {
  name: string;
  style: string;
  options: string;
}

const CHECKS: Check[] = [
  { name: 'fast style', style: 'fast', options: '{}' },
  { name: 'threadsafe style', style: 'threadsafe', options: '{}' },
  { name: 'terminal (tty)', style: 'threadsafe', options: '{ tty: true }' },
];

/** Undefined if it works. */
function findProblem({ style, options }: Check, folder: string): string | undefined {
  const source = `const { test, expect, exitedWithCode } = require(${JSON.stringify(join(__dirname, 'index.cjs'))});
test('check', () => expect.exit(() => process.exit(3), exitedWithCode(3), ${options}));`;
  writeFileSync(join(folder, 'check.test.cjs'), source);
  const report = join(folder, 'report.json');
  const args = [
    ...process.execArgv,
    join(__dirname, 'cli.cjs'),
    `--style=${style}`,
    `--output=json:${report}`,
  ];
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^(GTEST_|TEST_|TESTBRIDGE_|XML_OUTPUT)/.test(name)),
  );
  const { status, stderr, error } = spawnSync(process.execPath, args, {
    cwd: folder,
    env,
    encoding: 'utf8',
    timeout: TIMEOUT_MS,
  });
  if (status === 0) return undefined;
  if (status !== 1) return error?.message ?? stderr.trim();
  const [failure] = [...casesOf(readReport(report).suites)].flatMap(({ result }) => result.parts);
  return (failure?.message ?? stderr)
    .replace(/^Death test: .*\n\s*Result: (could not be started: )?/, '')
    .trim();
}

function findBorrowingProblem(): string | undefined {
  const { file, args } = nodeProgram('borrowCheck', '', process.execArgv);
  const { status, signal, stdout, error } = spawnSync(file, args, { encoding: 'utf8', timeout: TIMEOUT_MS });
  if (status === 0) return stdout || undefined;
  return error?.message ?? `the check ${describeStatus({ code: status, signal })}`;
}

/** Fails only if no style works. */
export function doctor(print: (text: string) => void): number {
  const folder = mkdtempSync(join(tmpdir(), 'deathtest-'));
  const report = (name: string, problem: string | undefined): boolean => {
    print(`${name.padEnd(18)}${problem === undefined ? 'works' : `does not work: ${problem}`}\n`);
    return problem === undefined;
  };
  try {
    print(`deathtest ${version}, Node ${process.version}, ${process.platform} ${process.arch}\n\n`);
    buildAddonIfNoneFits(true);
    const [fast, threadsafe] = CHECKS.map((check) => report(check.name, findProblem(check, folder)));
    report('borrowed memory', findBorrowingProblem());
    return fast || threadsafe ? 0 : 1;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

// `deathtest doctor`: tries each style and the terminal support for real, and says what works here.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { version } from '../protocol/version.js';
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

/** Fails only if no style works. */
export function doctor(print: (text: string) => void): number {
  const folder = mkdtempSync(join(tmpdir(), 'deathtest-'));
  try {
    print(`deathtest ${version}, Node ${process.version}, ${process.platform} ${process.arch}\n\n`);
    const problems = CHECKS.map((check) => findProblem(check, folder));
    for (const [index, { name }] of CHECKS.entries()) {
      print(
        `${name.padEnd(18)}${problems[index] === undefined ? 'works' : `does not work: ${problems[index]}`}\n`,
      );
    }
    return problems[0] === undefined || problems[1] === undefined ? 0 : 1;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

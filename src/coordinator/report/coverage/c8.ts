// c8 makes the reports and checks the thresholds. It runs as its own command, so all its settings apply as they do there.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { UsageError } from '../../../common/input/usage-error.js';
import { describeStatus } from '../../../common/protocol/journal.js';
import type { Counts } from './counts.js';

const NO_THRESHOLDS = ['--check-coverage=false', '--100=false'];

/** The path of c8's command. */
export function findC8(root: string): string {
  for (const importer of [join(root, 'package.json'), __filename]) {
    try {
      return createRequire(importer).resolve('c8/bin/c8.js');
    } catch {
      // It may be installed beside deathtest, and not in the project.
    }
  }
  throw new UsageError('--coverage needs c8. Install it with: npm install --save-dev c8');
}

export interface Reporting {
  root: string;
  color: boolean;
  checksThresholds: boolean;
  /** Where a temporary folder may go. */
  tmpRoot: string;
}

/** Gives what c8 has printed, and why the run has to fail, if it has to. */
export function reportWithC8(
  counts: Counts,
  { root, color, checksThresholds, tmpRoot }: Reporting,
): { text: string; problem?: string } {
  const folder = mkdtempSync(join(tmpRoot, 'deathtest-coverage-'));
  try {
    writeFileSync(join(folder, 'counts.json'), JSON.stringify(counts));
    const args = [
      findC8(root),
      'report',
      `--temp-directory=${folder}`,
      ...(checksThresholds ? [] : NO_THRESHOLDS),
    ];
    const env = { ...process.env, FORCE_COLOR: color ? '1' : '0', NO_COLOR: undefined, NODE_V8_COVERAGE: '' };
    const { status, signal, stdout, stderr, error } = spawnSync(process.execPath, args, {
      cwd: root,
      env,
      encoding: 'utf8',
      maxBuffer: Number.POSITIVE_INFINITY,
    });
    if (error) return { text: '', problem: `c8 could not be started: ${error.message}` };
    if (status === 0) return { text: stdout + stderr };
    const missed = stderr.match(/(?<=^ERROR: )Coverage for .*/gm);
    const failure = `c8 ${describeStatus({ code: status, signal })}, so there is no report of coverage. Check its settings. It ended with:`;
    // It prints its whole help before the cause.
    const lastWords = stderr.replace(/^.*Reporting options.*\n\n/s, '').trim();
    return { text: stdout, problem: missed?.join('\n') ?? `${failure}\n${lastWords}` };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

// --coverage, for a run and for a merge.
import { mkdirSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Notice } from '../../config/listener.js';
import type { Settings } from '../../config/settings.js';
import { reportWithC8 } from './c8.js';
import { addCounts, noCounts, takeCounts } from './counts.js';
import { loadCounts, saveCounts } from './saved.js';

const countsFolder = (runFolder: string): string => join(runFolder, 'coverage');

/** Every Node process that the tests run in, or start, then leaves its counts in the run's folder. */
export function startCounting({ projects }: Settings, runFolder: string): void {
  mkdirSync(countsFolder(runFolder));
  for (const { testEnv } of projects) testEnv.NODE_V8_COVERAGE = countsFolder(runFolder);
}

/** Call it once the workers have ended. */
export function reportRun(
  settings: Settings,
  runFolder: string,
  startedAt: number,
): { text: string; notices: Notice[] } {
  const { runRoot: root, color, shard, outputs } = settings;
  const reports = outputs.filter(({ format }) => format === 'json');
  const isPart = shard !== undefined && shard.total > 1;
  const notices: Notice[] = [];
  if (isPart && reports.length === 0)
    notices.push({
      level: 'warning',
      message:
        'A shard checks no threshold of coverage. Give it --output=json:PATH, and then run deathtest merge --coverage.',
    });
  try {
    const counts = takeCounts(countsFolder(runFolder));
    for (const { path } of reports) saveCounts(counts, path, root, startedAt);
    const { text, problem } = reportWithC8(counts, {
      root,
      color,
      checksThresholds: !isPart,
      tmpRoot: runFolder,
    });
    return { text, notices: problem ? [...notices, { level: 'error', message: problem }] : notices };
  } catch (error) {
    return {
      text: '',
      notices: [{ level: 'error', message: `Coverage cannot be reported: ${(error as Error).message}` }],
    };
  }
}

export interface CountedRun {
  report: string;
  /** Its working folder, on this machine. */
  root: string;
  startedAt: number;
}

export function reportMerged(
  runs: CountedRun[],
  root: string,
  color: boolean,
): { text: string; problem?: string } {
  try {
    const counts = runs.reduce(
      (sum, run) => addCounts(sum, loadCounts(run.report, run.root, run.startedAt)),
      noCounts(),
    );
    return reportWithC8(counts, { root, color, checksThresholds: true, tmpRoot: tmpdir() });
  } catch (error) {
    return { text: '', problem: `Coverage cannot be merged: ${(error as Error).message}` };
  }
}

// The slowest tests and files of a report, for --slowest and for GitHub's job summary.
import type { TestResult } from '../../common/protocol/results.js';
import { casesOf, type Report } from './files/report.js';

export interface SlowFile {
  file: string;
  totalMs: number;
  testsMs: number;
  /** Its load, and its `beforeAll` and `afterAll` hooks. */
  setUpMs: number;
}

export interface Slowest {
  tests: { result: TestResult; durationMs: number }[];
  files: SlowFile[];
}

/** Under --repeat, the times are those of one iteration. */
export function slowestOf({ suites, setUps, iterations }: Report, count: number): Slowest {
  const tests = casesOf(suites).filter(({ result, runs }) => result.kind === 'test' && runs > 0);
  const files = new Map<string, SlowFile>();
  function add(file: string, part: 'testsMs' | 'setUpMs', ms: number): void {
    const times = files.get(file) ?? { file, totalMs: 0, testsMs: 0, setUpMs: 0 };
    times[part] += ms;
    times.totalMs += ms;
    files.set(file, times);
  }
  for (const { result, durationMs } of tests) add(result.file, 'testsMs', durationMs);
  for (const { file, loadMs, hooksMs } of setUps)
    add(file, 'setUpMs', (loadMs + hooksMs) / Math.max(iterations, 1));
  return {
    tests: tests.sort((a, b) => b.durationMs - a.durationMs).slice(0, count),
    files: [...files.values()].sort((a, b) => b.totalMs - a.totalMs).slice(0, count),
  };
}

import { posix } from 'node:path';
import { readReport } from './files/read.js';
import { casesOf } from './files/report.js';
import { groupBy } from './group-by.js';
import { originOf } from './origin.js';
import { isSkipped, keyOf } from './text.js';

/** Milliseconds, as an earlier JSON report has them. */
export interface Timings {
  ofTest(file: string, id: string): number | undefined;
  /** What a shard pays once if it has any of the file's tests. 0 if the report does not tell. */
  ofSetUp(file: string): number;
}

export function readTimings(path: string, root: string): Timings {
  const report = readReport(path);
  const durations = new Map<string, number>();
  const setUps = new Map<string, number>();
  const tests = casesOf(report.suites).filter(({ result }) => result.kind === 'test');
  const byFile = groupBy(tests, ({ result }) => result.file);
  const repeatedMs = new Map<string, number>();
  for (const { file, loadMs, hooksMs, loads, runs } of report.setUps) {
    const once = (loadMs + hooksMs) / Math.max(loads, 1);
    const testRuns = (byFile.get(file) ?? []).reduce((sum, test) => sum + test.runs, 0);
    setUps.set(file, once);
    // In the threadsafe style each test repeats the set-up, and takes that cost along to its shard.
    repeatedMs.set(file, (once * Math.max(loads - runs, 0)) / Math.max(testRuns, 1));
  }
  for (const { result, runs, durationMs } of tests) {
    // In a failed run a skip may come from --fail-fast, and then says nothing about the next run.
    if (runs > 0)
      durations.set(keyOf(result.file, result.id), durationMs + (repeatedMs.get(result.file) ?? 0));
    else if (report.passed && isSkipped(result)) durations.set(keyOf(result.file, result.id), durationMs);
  }
  // A report of the whole repository serves a run in one of its packages.
  const way = report.origin ? posix.relative(`/${report.origin.folder}`, `/${originOf(root).folder}`) : '';
  const nameOf = (file: string): string => (byFile.has(posix.join(way, file)) ? posix.join(way, file) : file);
  return {
    ofTest: (file, id) => durations.get(keyOf(nameOf(file), id)),
    ofSetUp: (file) => setUps.get(nameOf(file)) ?? 0,
  };
}

import { readReport } from './files/read.js';
import { casesOf } from './files/report.js';
import { isSkipped, keyOf } from './text.js';

/** The milliseconds that each test took in an earlier JSON report, where that report tells. */
export function readTimings(path: string): (file: string, id: string) => number | undefined {
  const report = readReport(path);
  const durations = new Map<string, number>();
  for (const { result, runs, durationMs } of casesOf(report.suites)) {
    // In a failed run a skip may come from --fail-fast, and then says nothing about the next run.
    const telling = runs > 0 || (report.passed && isSkipped(result));
    if (result.kind === 'test' && telling) durations.set(keyOf(result.file, result.id), durationMs);
  }
  return (file, id) => durations.get(keyOf(file, id));
}

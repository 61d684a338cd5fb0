import type { Settings } from '../../protocol/settings.js';
import { type Case, casesOf, type Report } from '../files/report.js';
import { countOf } from '../text.js';
import { failureDetails, headline, warningLines } from './details.js';
import { noticeLines } from './notices.js';
import { flush, printLines } from './output.js';
import { painter } from './paint.js';
import { summaryLines } from './summary.js';
import { noCounts, outcomeOf, type Trouble, troubleOf } from './tally.js';

function troublesAmong(cases: Case[], outcome: 'failed' | 'flaky'): Trouble[] {
  return cases
    .filter(({ result }) => outcomeOf(result) === outcome)
    .map(({ result, seed, runs, failedRuns }) => ({ ...troubleOf(result, seed), runs, failedRuns }));
}

/** Prints what needs attention in a merged report, and its summary. Passed tests are only counted. */
export function printMerged(
  report: Report,
  reportCount: number,
  { root, color, brief }: Pick<Settings, 'root' | 'color' | 'brief'>,
): void {
  const paint = painter(color);
  const cases = casesOf(report.suites);
  const counts = noCounts();
  for (const notice of report.notices) {
    if (!brief || notice.level !== 'note') printLines(noticeLines(notice, paint));
  }
  for (const { result } of cases) {
    counts[outcomeOf(result)]++;
    if (result.status !== 'failed' && (brief || (!result.flaky && result.warnings.length === 0))) continue;
    const details = failureDetails(result, { paint, root, showsOutput: true });
    printLines([headline(result, paint), ...warningLines(result, paint), ...details]);
  }
  const summary = {
    verdict: report.passed ? 'PASSED' : 'FAILED',
    counts,
    failed: troublesAmong(cases, 'failed'),
    flaky: troublesAmong(cases, 'flaky'),
    repeats: report.iterations > 1,
    rerunFlags: report.rerunFlags,
    durationMs: report.durationMs,
  } as const;
  printLines(summaryLines({ ...summary, remarks: [countOf(reportCount, 'report')], advice: [] }, paint));
  flush();
}

import { countOf } from '../../../common/print/print.js';
import type { Settings } from '../../config/settings.js';
import { casesOf, type Report } from '../files/report.js';
import { failureDetails, headline, warningLines } from './details.js';
import { noticeLines } from './notices.js';
import { flush, printLines } from './output.js';
import { painter } from './paint.js';
import { slowestLines } from './slowest-lines.js';
import { type Summary, summaryLines } from './summary.js';
import { noCounts, outcomeOf, troubleOf } from './tally.js';

/** Prints what needs attention in a merged report, and its summary. Passed tests are only counted. */
export function printMerged(
  report: Report,
  reportCount: number,
  { root, color, brief, slowest }: Pick<Settings, 'root' | 'color' | 'brief' | 'slowest'>,
): void {
  const paint = painter(color);
  const summary: Summary = {
    verdict: report.passed ? 'PASSED' : 'FAILED',
    counts: noCounts(),
    failed: [],
    flaky: [],
    repeats: report.iterations > 1,
    rerunFlags: report.rerunFlags,
    durationMs: report.durationMs,
    remarks: [countOf(reportCount, 'report')],
    advice: [],
  };
  const remarks = report.notices.flatMap((notice) => noticeLines(notice, paint));
  for (const { result, seed, runs, failedRuns } of casesOf(report.suites)) {
    const outcome = outcomeOf(result);
    summary.counts[outcome]++;
    if (result.warnings.length > 0)
      remarks.push(headline(result, paint), ...warningLines(result.warnings, paint));
    if (outcome !== 'failed' && outcome !== 'flaky') continue;
    const details = failureDetails(result, { paint, root, showsOutput: !brief });
    summary[outcome].push({ ...troubleOf(result, seed), details, runs, failedRuns });
  }
  // What is wrong with the set of reports goes last, where it is seen first.
  summary.failed.sort((a, b) => Number(a.result.kind === 'run') - Number(b.result.kind === 'run'));
  printLines(remarks.length > 0 ? [...remarks, ''] : []);
  if (slowest > 0) printLines([...slowestLines(report, slowest, paint), '']);
  printLines(summaryLines(summary, paint));
  flush();
}

// The Markdown that GitHub Actions shows on the page of a run.
import { appendFileSync } from 'node:fs';
import { describeFileError } from '../../../common/input/file-error.js';
import { inert, inertLine } from '../../../common/print/inert.js';
import { truncate } from '../../../common/print/print.js';
import { isFailure, type Part, type TestResult } from '../../../common/protocol/results.js';
import type { Listener } from '../../config/listener.js';
import type { Settings } from '../../config/settings.js';
import { formatDuration, fullTitleOf } from '../console/details.js';
import { painter } from '../console/paint.js';
import { formatCounts } from '../console/summary.js';
import { noCounts, outcomeOf } from '../console/tally.js';
import { slowestOf } from '../slowest.js';
import { failuresOf, placeOf } from '../text.js';
import { reportListener } from './listener.js';
import { casesOf, type Report } from './report.js';

// GitHub drops a summary of more than 1 MiB.
const MOST_LISTED = 40;
const MAX_MESSAGE_LENGTH = 2000;
const MAX_TITLE_LENGTH = 300;
const DEFAULT_SLOWEST = 5;
const MOST_SLOWEST = 100;

const plain = painter(false);

/** A backslash makes any ASCII punctuation plain text. */
const escaped = (text: string): string =>
  truncate(inertLine(text), MAX_TITLE_LENGTH).replace(/[!-/:-@[-`{-~]/g, '\\$&');

/** The fence is longer than any within the text, which therefore cannot end it. */
function fenced(text: string): string[] {
  const longest = Math.max(2, ...(text.match(/`+/g) ?? []).map(({ length }) => length));
  const fence = '`'.repeat(longest + 1);
  return [`${fence}text`, text, fence];
}

function section(heading: string, results: TestResult[], partsOf: (result: TestResult) => Part[]): string[] {
  if (results.length === 0) return [];
  const entries = results.slice(0, MOST_LISTED).flatMap((result) => {
    const text = partsOf(result)
      .map((part) => `${placeOf(result, part)}\n${part.message}`.trim())
      .join('\n\n');
    return [
      `#### ${escaped(fullTitleOf(result, plain))}`,
      '',
      ...fenced(truncate(inert(text), MAX_MESSAGE_LENGTH)),
      '',
    ];
  });
  const rest = results.length > MOST_LISTED ? [`The log has ${results.length - MOST_LISTED} more.`, ''] : [];
  return [`### ${heading}`, '', ...entries, ...rest];
}

function table(heading: string, columns: string[], rows: [name: string, ...times: number[]][]): string[] {
  if (rows.length === 0) return [];
  const cells = rows.map(([name, ...times]) => [escaped(name), ...times.map(formatDuration)]);
  const rule = columns.map((_, index) => (index === 0 ? '---' : '---:'));
  return [`### ${heading}`, '', ...[columns, rule, ...cells].map((row) => `| ${row.join(' | ')} |`), ''];
}

function jobSummary(report: Report, slowest: number): string[] {
  const results = casesOf(report.suites).map(({ result }) => result);
  const counts = noCounts();
  for (const result of results) counts[outcomeOf(result)]++;
  const withOutcome = (outcome: string): TestResult[] =>
    results.filter((result) => outcomeOf(result) === outcome);
  const { tests, files } = slowestOf(report, Math.min(slowest || DEFAULT_SLOWEST, MOST_SLOWEST));
  const shard = report.shard ? `, shard ${report.shard.index} of ${report.shard.total}` : '';
  // What is wrong with the run as a whole must not be among those that are left out.
  const failed = withOutcome('failed').sort((a, b) => Number(b.kind === 'run') - Number(a.kind === 'run'));
  return [
    `## deathtest: ${report.passed ? 'PASSED' : 'FAILED'}`,
    '',
    `${formatCounts(counts, plain) || 'No tests ran'} (${formatDuration(report.durationMs)}${shard})`,
    '',
    ...section('Failures', failed, failuresOf),
    ...section(
      'Passed only on a retry',
      withOutcome('flaky'),
      ({ retried }) => retried[0]?.parts.filter(isFailure) ?? [],
    ),
    ...table(
      'Slowest tests',
      ['test', 'time'],
      tests.map(({ result, durationMs }) => [fullTitleOf(result, plain), durationMs]),
    ),
    ...table(
      'Slowest files',
      ['file', 'total', 'tests', 'set-up'],
      files.map(({ file, totalMs, testsMs, setUpMs }) => [file, totalMs, testsMs, setUpMs]),
    ),
  ];
}

/** Other commands of the same step may have written there already. A summary that cannot be written changes no verdict. */
export function appendJobSummary(path: string, report: Report, slowest: number): void {
  try {
    appendFileSync(path, `\n${jobSummary(report, slowest).join('\n')}`);
  } catch (error) {
    process.stderr.write(
      `deathtest: warning: cannot write the job summary ${path}: ${describeFileError(error)}.\n`,
    );
  }
}

export function jobSummaryReporter(settings: Settings, path: string): Listener {
  return reportListener(settings, (report) => {
    appendJobSummary(path, report, settings.slowest);
    return false;
  });
}

// How the pretty reporter and `merge` show one result.

import { inertLine, inertLines } from '../../../common/print/inert.js';
import {
  type Attempt,
  isFailure,
  type Part,
  type TestInfo,
  type TestResult,
} from '../../../common/protocol/results.js';
import { failuresOf, placeOf, skipOf, stackLines, withRelativeFrames } from '../text.js';
import { codeFrame } from './code-frame.js';
import { noticeLines } from './notices.js';
import type { Paint } from './paint.js';
import { outcomeOf } from './tally.js';

export interface View {
  paint: Paint;
  root: string;
  /** False when the output has been streamed already. */
  showsOutput: boolean;
  /** Only where the files are those that ran. */
  showsCode?: boolean;
}

export const OUTCOMES = {
  failed: { color: 'red', mark: '✗' },
  flaky: { color: 'yellow', mark: '!' },
  passed: { color: 'green', mark: '✓' },
  skipped: { color: 'yellow', mark: '-' },
  todo: { color: 'cyan', mark: '-' },
  disabled: { color: 'dim', mark: '-' },
} as const;

export function formatDuration(ms: number): string {
  if (ms < 999.5) return `${Math.round(ms)} ms`;
  if (ms < 59_950) return `${(ms / 1000).toFixed(1)} s`;
  const seconds = Math.round(ms / 1000);
  return `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
}

export function titleOf(test: TestInfo): string {
  const params = [test.typeParam, test.valueParam].filter((param) => param !== undefined).join(', ');
  return inertLine([...test.suiteTitles, test.title].join(' › ') + (params && ` [${params}]`));
}

export function fullTitleOf(test: TestInfo, paint: Paint): string {
  const showsFile = test.file !== '' && !test.title.includes(test.file);
  return (showsFile ? paint('dim', `${inertLine(test.file)} › `) : '') + titleOf(test);
}

function remarkOn(result: TestResult): string {
  if (result.status === 'todo' || result.status === 'disabled') return result.status;
  const reason = skipOf(result)?.message;
  if (reason !== undefined) return reason ? `skipped: ${inertLine(reason)}` : 'skipped';
  const attempts = result.retried.length + 1;
  const remarks = [formatDuration(result.durationMs)];
  if (result.slow) remarks.push('slow');
  if (result.flaky) remarks.push(`flaky: passed on attempt ${attempts}`);
  else if (attempts > 1) remarks.push(`failed all ${attempts} attempts`);
  return remarks.join(', ');
}

export function headline(result: TestResult, paint: Paint): string {
  const { color, mark } = OUTCOMES[outcomeOf(result)];
  const remark = paint(result.slow || result.flaky ? 'yellow' : 'dim', `(${remarkOn(result)})`);
  return `${paint(color, mark)} ${fullTitleOf(result, paint)} ${remark}`;
}

export function subtestLines({ subtests = [] }: TestResult, paint: Paint): string[] {
  return subtests.map(({ titles, status, durationMs }) => {
    const { color, mark } = OUTCOMES[status];
    const remark = status === 'passed' || status === 'failed' ? formatDuration(durationMs) : status;
    return `  ${paint(color, mark)} ${inertLine(titles.join(' › '))} ${paint('dim', `(${remark})`)}`;
  });
}

const DIFF_HEADING = /^\s*(@@ |(with )?diff\b.*:$|[+-] (actual|expected) [+-] (actual|expected)$)/i;

/** A sign marks a changed line only after a diff's heading. Elsewhere it may start a negative number. */
function paintDiff(lines: string[], paint: Paint): string[] {
  const start = lines.findIndex((line) => DIFF_HEADING.test(line));
  if (start < 0) return lines;
  const signColumn = lines
    .slice(start + 1)
    .filter((line) => /^\s*[+-]/.test(line))
    .reduce((least, line) => Math.min(least, line.search(/\S/)), Infinity);
  return lines.map((line, index) => {
    if (index <= start || line.search(/\S/) !== signColumn) return line;
    if (line[signColumn] === '-') return paint('red', line);
    return line[signColumn] === '+' ? paint('green', line) : line;
  });
}

function failureLines(test: TestInfo, part: Part, { paint, root, showsCode }: View): string[] {
  const place = placeOf(test, part);
  const frame = showsCode && part.location ? codeFrame(part.location, root, paint) : [];
  return [
    ...(place ? [paint('cyan', inertLine(place))] : []),
    ...paintDiff(inertLines(part.message), paint),
    ...(frame.length > 0 ? ['', ...frame] : []),
    ...stackLines(withRelativeFrames(part, root)).map((line) => paint('dim', inertLine(line))),
    '',
  ];
}

function attemptLines(test: TestInfo, failures: Part[], { output }: Attempt, view: View): string[] {
  const lines = failures.flatMap((part) => failureLines(test, part, view));
  if (!view.showsOutput || output === '') return lines;
  const bar = view.paint('dim', '│');
  return [...lines, view.paint('dim', 'Output:'), ...inertLines(output).map((line) => `${bar} ${line}`), ''];
}

function indent(lines: string[]): string[] {
  return lines.map((line) => line && `    ${line}`);
}

/** The failures and output of a failed test, or of a flaky one's first attempt. */
export function failureDetails(result: TestResult, view: View): string[] {
  if (result.status === 'failed') return indent(attemptLines(result, failuresOf(result), result, view));
  const [first] = result.retried;
  if (!first) return [];
  const lines = attemptLines(result, first.parts.filter(isFailure), first, view);
  return indent([view.paint('dim', 'The first attempt failed:'), ...lines]);
}

export function warningLines(warnings: string[], paint: Paint): string[] {
  return indent(warnings.flatMap((message) => noticeLines({ level: 'warning', message }, paint)));
}

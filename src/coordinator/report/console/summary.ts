import { inertLine } from '../../../common/print/inert.js';
import { rerunCommand } from '../../../common/print/rerun.js';
import { formatDuration, fullTitleOf, OUTCOMES } from './details.js';
import type { Paint } from './paint.js';
import type { Counts, Trouble } from './tally.js';

export interface Summary {
  verdict: 'PASSED' | 'FAILED' | 'INTERRUPTED';
  counts: Counts;
  failed: Trouble[];
  flaky: Trouble[];
  repeats: boolean;
  rerunFlags: string[];
  durationMs: number;
  /** Such as the shard and the seed. */
  remarks: string[];
  advice: string[];
}

export function formatCounts(counts: Counts, paint: Paint): string {
  return (Object.keys(OUTCOMES) as (keyof Counts)[])
    .filter((outcome) => counts[outcome] > 0)
    .map((outcome) => paint(OUTCOMES[outcome].color, `${counts[outcome]} ${outcome}`))
    .join(', ');
}

function entryLines(trouble: Trouble, outcome: 'failed' | 'flaky', summary: Summary, paint: Paint): string[] {
  const { result, place, details, seed, runs, failedRuns } = trouble;
  const { color, mark } = OUTCOMES[outcome];
  const hasRate = summary.repeats && result.kind === 'test' && failedRuns > 0;
  const rate = hasRate ? ` ${paint(color, `(${outcome} ${failedRuns} of ${runs} runs)`)}` : '';
  const command = rerunCommand(result, summary.rerunFlags, seed);
  return [
    `${paint(color, mark)} ${fullTitleOf(result, paint)}${rate}`,
    ...(details.length === 0 && place ? [`    ${paint('cyan', inertLine(place))}`] : details.slice(0, -1)),
    ...(command ? [...(details.length > 0 ? [''] : []), `    ${command}`] : []),
    '',
  ];
}

function troubleLines(outcome: 'failed' | 'flaky', summary: Summary, paint: Paint): string[] {
  const entries = summary[outcome].flatMap((trouble) => entryLines(trouble, outcome, summary, paint));
  const heading = paint('bold', outcome === 'failed' ? 'Failures:' : 'Passed only on a retry:');
  return entries.length > 0 ? [heading, '', ...entries] : [];
}

export function verdictLine(summary: Summary, paint: Paint): string {
  const passed = summary.verdict === 'PASSED';
  // A green count beside a failed verdict would catch the eye first.
  const counts = formatCounts(summary.counts, (color, text) =>
    color === 'green' && !passed ? text : paint(color, text),
  );
  const verdict = paint('bold', paint(passed ? 'green' : 'red', summary.verdict));
  const remarks = [formatDuration(summary.durationMs), ...summary.remarks].join(', ');
  return `${verdict}  ${counts || 'no tests ran'} ${paint('dim', `(${remarks})`)}`;
}

export function summaryLines(summary: Summary, paint: Paint): string[] {
  return [
    ...troubleLines('flaky', summary, paint),
    ...troubleLines('failed', summary, paint),
    ...(summary.advice.length > 0 ? [...summary.advice, ''] : []),
    verdictLine(summary, paint),
  ];
}

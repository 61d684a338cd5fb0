import { formatDuration, fullTitleOf, OUTCOMES } from './details.js';
import { inertLine } from './inert.js';
import type { Paint } from './paint.js';
import { rerunCommand } from './rerun.js';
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

function troubleLines(outcome: 'failed' | 'flaky', summary: Summary, paint: Paint): string[] {
  if (summary[outcome].length === 0) return [];
  const { color, mark } = OUTCOMES[outcome];
  const entries = summary[outcome].flatMap(({ result, place, seed, runs, failedRuns }) => {
    const hasRate = summary.repeats && result.kind === 'test' && failedRuns > 0;
    const rate = hasRate ? `${outcome} ${failedRuns} of ${runs} runs` : '';
    const facts = [paint('cyan', inertLine(place)), paint(color, rate)].filter(Boolean).join(', ');
    const title = fullTitleOf({ ...result, file: '' }, paint);
    const command = rerunCommand(result, summary.rerunFlags, seed);
    return [
      `${paint(color, mark)} ${title}${facts && ` (${facts})`}`,
      ...(command ? [`    ${command}`] : []),
    ];
  });
  return [paint('bold', outcome === 'failed' ? 'Failures:' : 'Passed only on a retry:'), ...entries, ''];
}

export function summaryLines(summary: Summary, paint: Paint): string[] {
  const passed = summary.verdict === 'PASSED';
  // A green count beside a failed verdict would catch the eye first.
  const counts = formatCounts(summary.counts, (color, text) =>
    color === 'green' && !passed ? text : paint(color, text),
  );
  const verdict = paint('bold', paint(passed ? 'green' : 'red', summary.verdict));
  const remarks = [formatDuration(summary.durationMs), ...summary.remarks].join(', ');
  return [
    ...troubleLines('flaky', summary, paint),
    ...troubleLines('failed', summary, paint),
    ...(summary.advice.length > 0 ? [...summary.advice, ''] : []),
    `${verdict}  ${counts || 'no tests ran'} ${paint('dim', `(${remarks})`)}`,
  ];
}

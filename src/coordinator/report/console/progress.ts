import { inertLine } from '../../../common/print/inert.js';
import type { Settings } from '../../config/settings.js';
import { formatDuration, titleOf } from './details.js';
import { flush, setFooter } from './output.js';
import type { Paint } from './paint.js';
import type { RunningTests } from './running.js';
import { formatCounts } from './summary.js';
import type { Counts } from './tally.js';

const REDRAW_MS = 200;
const LONG_MS = 1000;
const MOST_NAMES = 5;

/** Gives what the run is at, such as "12 of 40 tests". */
type Stage = () => string;

/** Streamed output and the inspector's messages would run into the live lines. */
export function canShowProgress(settings: Settings): boolean {
  const { capture, inspectBrk } = settings;
  return process.stdout.isTTY === true && process.env.TERM !== 'dumb' && capture && inspectBrk === undefined;
}

/** The end of a name says the most, so that is what stays. */
function fit(text: string, width: number): string {
  const characters = [...text];
  return characters.length <= width ? text : `…${characters.slice(characters.length - width + 1).join('')}`;
}

function longTestLines(running: RunningTests, paint: Paint): string[] {
  const { columns, rows } = process.stdout;
  const long = running.list().filter(({ elapsedMs }) => elapsedMs >= LONG_MS);
  const shown = long.slice(0, Math.max(0, Math.min(MOST_NAMES, (rows || 24) - 4)));
  const lines = shown.map(({ test, elapsedMs }) => {
    const time = formatDuration(elapsedMs).padStart(8);
    const name = fit(`${inertLine(test.file)} › ${titleOf(test)}`, (columns || 80) - time.length - 2);
    return `${paint('yellow', time)} ${name}`;
  });
  return long.length > shown.length ? [...lines, `         and ${long.length - shown.length} more`] : lines;
}

/** Keeps live lines below the output, until the function that it returns is called. */
export function showProgress(counts: Counts, running: RunningTests, stage: Stage, paint: Paint): () => void {
  const start = performance.now();
  setFooter(() => {
    const time = paint('dim', `(${formatDuration(performance.now() - start)})`);
    const status = [paint('bold', stage()), formatCounts(counts, paint)].filter(Boolean).join(': ');
    return ['', `${status} ${time}`, ...longTestLines(running, paint)];
  });
  const timer = setInterval(flush, REDRAW_MS).unref();
  return () => {
    clearInterval(timer);
    setFooter(undefined);
  };
}

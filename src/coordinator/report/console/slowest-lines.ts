import { inertLine } from '../../../common/print/inert.js';
import type { Listener } from '../../config/listener.js';
import type { Settings } from '../../config/settings.js';
import { reportListener } from '../files/listener.js';
import type { Report } from '../files/report.js';
import { slowestOf } from '../slowest.js';
import { formatDuration, fullTitleOf } from './details.js';
import { printLines } from './output.js';
import { type Paint, painter } from './paint.js';

const WIDTH = '10 min 10 s'.length;

const column = (ms: number): string => formatDuration(ms).padStart(WIDTH);

export function slowestLines(report: Report, count: number, paint: Paint): string[] {
  const { tests, files } = slowestOf(report, count);
  if (files.length === 0) return [];
  return [
    paint('bold', 'Slowest tests:'),
    ...tests.map(({ result, durationMs }) => `${column(durationMs)}  ${fullTitleOf(result, paint)}`),
    '',
    paint('bold', 'Slowest files:'),
    paint('dim', ['total', 'tests', 'set-up'].map((name) => name.padStart(WIDTH)).join('')),
    ...files.map(
      ({ file, totalMs, testsMs, setUpMs }) =>
        `${[totalMs, testsMs, setUpMs].map(column).join('')}  ${inertLine(file)}`,
    ),
  ];
}

/** Only `pretty` has room for more lines. Programs read the other logs, so beside those it goes to stderr. */
export function slowestReporter(settings: Settings): Listener {
  const isPretty =
    settings.reporters.length > 0 &&
    settings.reporters.every((name) => name === 'pretty' || name === 'github');
  return reportListener(settings, (report) => {
    const lines = slowestLines(report, settings.slowest, painter(settings.color && isPretty));
    if (lines.length > 0 && isPretty) printLines(['', ...lines]);
    else if (lines.length > 0) process.stderr.write(`${lines.join('\n')}\n`);
    return false;
  });
}

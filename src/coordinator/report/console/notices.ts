import { inertLines } from '../../../common/print/inert.js';
import type { Listener, Notice } from '../../config/listener.js';
import type { Settings } from '../../config/settings.js';
import { noticeText } from '../text.js';
import { type Paint, painter } from './paint.js';

const LABELS = {
  note: ['cyan', 'Note:'],
  warning: ['yellow', 'Warning:'],
  error: ['red', 'Error:'],
} as const;

export function noticeLines(notice: Notice, paint: Paint = painter(false)): string[] {
  const [color, label] = LABELS[notice.level];
  const [first = '', ...rest] = inertLines(noticeText(notice));
  return [`${paint(color, label)} ${first}`, ...rest.map((line) => `  ${line}`)];
}

/** Shows notices on stderr, for when stdout belongs to a listing or to the user's listener. */
export function noticeReporter({ list, reporters }: Settings): Listener {
  // gtest-parallel would take any line on either stream for the name of a suite.
  const errorsOnly = list && reporters.includes('gtest');
  return {
    onNotice(notice) {
      if (notice.level === 'error' || !errorsOnly)
        process.stderr.write(`${noticeLines(notice).join('\n')}\n`);
    },
  };
}

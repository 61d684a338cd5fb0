// Bazel shows what a test appends to the file that TEST_WARNINGS_OUTPUT_FILE names.
import { appendFileSync } from 'node:fs';
import type { Listener } from '../../config/listener.js';
import { noticeText } from '../text.js';

export function warningsReporter(path: string): Listener {
  function append(text: string): void {
    try {
      appendFileSync(path, `${text}\n`);
    } catch {
      // As in GoogleTest, that is no reason to fail. The console has the warning too.
    }
  }
  return {
    onNotice: (notice) => notice.level === 'warning' && append(noticeText(notice)),
    onTestEnd({ id, warnings }) {
      for (const warning of warnings) append(`${id}: ${warning}`);
    },
  };
}

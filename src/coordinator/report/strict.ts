// --strict: the warnings and flaky passes of a run become one failed case.

import type { TestResult } from '../../common/protocol/results.js';
import type { Notice } from '../config/listener.js';
import { runFailure } from './run-failure.js';
import { noticeText } from './text.js';

const MOST_LISTED = 20;

export class Blemishes {
  private readonly listed = new Set<string>();
  private hasMore = false;

  addResult({ file, id, flaky, warnings }: TestResult): void {
    if (flaky) this.add(`${file}: ${id} passed only on a retry.`);
    for (const warning of warnings) this.add(`${file}: ${id}: ${warning}`);
  }

  addNotice(notice: Notice): void {
    if (notice.level === 'warning') this.add(noticeText(notice));
  }

  failure(): TestResult | undefined {
    if (this.listed.size === 0) return undefined;
    const lines = [...this.listed, ...(this.hasMore ? ['... and more'] : [])].map((line) => `  ${line}`);
    return runFailure(
      'Strict',
      '--strict',
      ['Under --strict, each of these fails the run:', ...lines].join('\n'),
    );
  }

  private add(text: string): void {
    const line = text.split('\n')[0] as string;
    if (this.listed.size < MOST_LISTED) this.listed.add(line);
    else this.hasMore ||= !this.listed.has(line);
  }
}

// What GoogleTest's XML and JSON have in common.
import type { Part, TestInfo, TestResult } from '../../../common/protocol/results.js';
import { isSkipped, placeOf, sourceOf } from '../text.js';

/** Goes up only when a reader of the last version would misread the file. Added keys do not count. */
export const FORMAT_VERSION = 1;

export interface ListedSuite {
  name: string;
  tests: TestInfo[];
}

export function identityOf(test: TestInfo) {
  const { name, valueParam, typeParam, line } = test;
  return { name, value_param: valueParam, type_param: typeParam, file: sourceOf(test), line };
}

export function stateOf(result: TestResult): { status: string; result: string } {
  if (result.status === 'disabled') return { status: 'notrun', result: 'suppressed' };
  return { status: 'run', result: isSkipped(result) ? 'skipped' : 'completed' };
}

export function placed(test: TestInfo, part: Part, text: string): string {
  return `${placeOf(test, part) || 'unknown file'}\n${text}`;
}

export function secondsOf(ms: number): number {
  return Math.round(ms * 1000) / 1e6;
}

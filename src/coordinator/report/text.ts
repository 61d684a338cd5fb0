import { sep } from 'node:path';
import { isFailure, type Part, type TestInfo, type TestResult } from '../../common/protocol/results.js';
import type { Notice } from '../config/listener.js';

/** Tells apart tests of different files that share an id. */
export function keyOf(file: string, id: string): string {
  return `${file}\0${id}`;
}

export function sourceOf(test: TestInfo): string {
  return test.definedIn ?? test.file;
}

/** `file:line` of a part, else of its test. Empty when neither has a file. */
export function placeOf(test: TestInfo, part?: Part): string {
  const { file, line } = part?.location ?? { file: sourceOf(test), line: test.line };
  return file && line > 0 ? `${file}:${line}` : file;
}

/** The part with its frames relative to `root`, so that it reads the same in every checkout. */
export function withRelativeFrames(part: Part, root: string): Part {
  if (!part.stack?.length) return part;
  const prefix = root + sep;
  const stack = part.stack.map((frame) =>
    frame.startsWith(prefix) ? frame.slice(prefix.length) : frame.replace(`(${prefix}`, '('),
  );
  return { ...part, stack };
}

/** The frames as lines, or none when they would only repeat the place. */
export function stackLines({ stack = [], location }: Part): string[] {
  if (stack.length === 1 && location && stack[0]?.includes(`${location.file}:${location.line}:`)) return [];
  return stack.map((frame) => `    at ${frame}`);
}

export function messageWithStack(part: Part): string {
  return [part.message, ...stackLines(part)].join('\n');
}

/** Never empty for a failed result, since readers of GoogleTest's formats know a failure by these alone. */
export function failuresOf(result: TestResult): Part[] {
  if (result.status !== 'failed') return [];
  const failures = result.parts.filter(isFailure);
  return failures.length > 0 ? failures : [{ type: 'fatalFailure', message: 'Failed' }];
}

export function isSkipped({ status }: TestResult): boolean {
  return status === 'skipped' || status === 'todo';
}

/** Why a test was skipped. A failure outranks a skip, so a failed test has no reason. */
export function skipOf(result: TestResult): Part | undefined {
  if (!isSkipped(result)) return undefined;
  const part = result.parts.find(({ type }) => type === 'skip');
  return part ?? { type: 'skip', message: result.status === 'todo' ? 'To do' : '' };
}

export function noticeText({ file, message }: Notice): string {
  return file && !message.includes(file) ? `${file}: ${message}` : message;
}

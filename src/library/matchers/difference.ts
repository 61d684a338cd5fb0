import { diff } from '../../common/print/diff.js';
import { printToString, truncate } from '../../common/print/print.js';
import { deepEqual, explainHiddenState } from './equality.js';
import type { Finding, Members } from './hidden-state.js';

const MAX_STEPS = 30;
const EXCERPT = 30;
const SHORT = 40;
/** For both values together. */
const LARGE = 600;
const MANY_LINES = 16;
const MAX_PART = 200;

function firstDifferentKey(a: unknown, b: unknown): string | number | undefined {
  if (typeof a !== 'object' || typeof b !== 'object' || !a || !b) return undefined;
  if (Object.getPrototypeOf(a) !== Object.getPrototypeOf(b)) return undefined;
  const differs = (key: string | number): boolean => !deepEqual((a as Members)[key], (b as Members)[key]);
  if (!Array.isArray(a) && !ArrayBuffer.isView(a)) return Object.keys({ ...a, ...b }).find(differs);
  const length = Math.max((a as unknown[]).length, (b as unknown[]).length);
  for (let index = 0; index < length; index++) if (differs(index)) return index;
  return undefined;
}

function firstDifference(actual: unknown, expected: unknown): Finding {
  let found: Finding = { path: '', actual, expected };
  for (let step = 0; step < MAX_STEPS; step++) {
    const key = firstDifferentKey(found.actual, found.expected);
    if (key === undefined) break;
    found = {
      path: found.path + (/^[a-z_$][\w$]*$/i.test(`${key}`) ? `.${key}` : `[${printToString(key)}]`),
      actual: (found.actual as Members)[key],
      expected: (found.expected as Members)[key],
    };
  }
  return found;
}

function pinpoint({ path, actual, expected }: Finding): string {
  if (typeof actual === 'string' && typeof expected === 'string' && actual.length + expected.length > SHORT) {
    let index = 0;
    while (index < actual.length && actual[index] === expected[index]) index++;
    const excerpt = (text: string): string => printToString(text.slice(index, index + EXCERPT));
    return `They first differ at ${path && `${path}, `}index ${index}: ${excerpt(actual)} vs ${excerpt(expected)}`;
  }
  const [left, right] = [printToString(actual), printToString(expected)];
  if (left !== right)
    return (
      path && `They first differ at ${path}: ${truncate(left, MAX_PART)} vs ${truncate(right, MAX_PART)}`
    );
  const alike = path ? `The values at ${path} print alike` : 'They print alike';
  return `${alike}, but differ in identity, in prototype or in a part that is not shown.`;
}

function firstDifferentLine(actual: string, expected: string): number {
  const [left, right] = [actual.split('\n'), expected.split('\n')];
  const index = left.findIndex((line, at) => line !== right[at]);
  return (index < 0 ? left.length : index) + 1;
}

/** For values that are too long to read: the path to their first difference, and the diff. Otherwise undefined. */
export function explainLargeDifference(actual: unknown, expected: unknown): string | undefined {
  const printed = `${printToString(actual)}\n${printToString(expected)}`;
  if (printed.length <= LARGE && printed.split('\n').length <= MANY_LINES) return undefined;
  const lines = explainHiddenState(actual, expected) ? undefined : diff(actual, expected);
  const first = firstDifference(actual, expected);
  const isText = typeof actual === 'string' && typeof expected === 'string';
  // With no path into them, they are of different kinds, and are best seen whole.
  if (!isText && (!lines || first.path === '')) return undefined;
  if (isText && lines) return `They first differ in line ${firstDifferentLine(actual, expected)}.\n${lines}`;
  return [pinpoint(first), lines].filter(Boolean).join('\n');
}

/** Lines that show where two unequal values part. Empty when the values alone make that plain. */
export function explainDifference(actual: unknown, expected: unknown): string {
  const hidden = explainHiddenState(actual, expected);
  if (hidden) return `The value ${hidden}`;
  const lines = diff(actual, expected);
  // A diff that cuts its lines short may have cut the difference off.
  if (lines && !lines.includes('(cut short)')) return lines;
  return [lines, pinpoint(firstDifference(actual, expected))].filter(Boolean).join('\n');
}

import { types } from 'node:util';
import { printToString } from '../../common/print/print.js';
import { looksEqual } from './across-realms.js';
import { type Finding, type Members, Walk } from './hidden-state.js';

const { getPrototypeOf, is } = Object;
const objectPrototype = Object.prototype;

export const isPromise: (value: unknown) => value is Promise<unknown> = types.isPromise;

/** Unordered matching compares each record with all the others, and most differ in their first field. */
function differsAtOnce(a: object, b: unknown): boolean {
  if (typeof b !== 'object' || b === null) return true;
  if (getPrototypeOf(a) !== objectPrototype || getPrototypeOf(b) !== objectPrototype) return false;
  for (const name in a) {
    const first = (a as Members)[name];
    return typeof first !== 'object' && !is(first, (b as Members)[name]);
  }
  return false;
}

/** Undefined if they agree in all that can be read, and some of their state cannot be. */
export function compareDeeply(a: unknown, b: unknown): boolean | undefined {
  if (typeof a !== 'object' || a === null) return is(a, b);
  if (a === b) return true;
  if (differsAtOnce(a, b) || !looksEqual(a, b)) return false;
  const finding = new Walk().compareHidden(a, b);
  return finding?.whyUnreadable ? undefined : finding === undefined;
}

export const deepEqual = (a: unknown, b: unknown): boolean => compareDeeply(a, b) === true;

function describe({ path, actual, expected, whyUnreadable }: Finding): string {
  if (whyUnreadable) {
    const advice = 'Compare what it exposes, with property() or resultOf()';
    return `cannot be compared${path && ` at ${path}`}, since ${whyUnreadable}. ${advice}`;
  }
  const [left, right] = [printToString(actual), printToString(expected)];
  return left === right ? '' : `differs${path && ` at ${path}`}: ${left} vs ${right}`;
}

/** For two values that print alike: what keeps them from being equal, as a sentence without its subject. */
export function explainHiddenState(a: unknown, b: unknown): string {
  const finding = looksEqual(a, b) ? new Walk().compareHidden(a, b) : undefined;
  return finding ? describe(finding) : '';
}

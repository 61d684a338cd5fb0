// Matchers and assertions reach their verdicts by index loops: a test may have replaced the array methods.
import { printToString } from '../../common/print/print.js';
import { isPromise } from './equality.js';
import { isMatcher, type Matcher, type MatcherOrValue, toMatcher, type Verdict } from './matcher.js';

export function negate(verdict: Verdict): Verdict {
  return verdict === undefined ? undefined : !verdict;
}

export function allHold(count: number, judge: (index: number) => Verdict): Verdict {
  let result: Verdict = true;
  for (let index = 0; index < count; index++) {
    const verdict = judge(index);
    if (verdict === false) return false;
    if (verdict === undefined) result = undefined;
  }
  return result;
}

export function anyHolds(count: number, judge: (index: number) => Verdict): Verdict {
  return negate(allHold(count, (index) => negate(judge(index))));
}

export function mapItems<T, U>(items: readonly T[], convert: (item: T, index: number) => U): U[] {
  const converted: U[] = [];
  for (let index = 0; index < items.length; index++) converted[index] = convert(items[index] as T, index);
  return converted;
}

export function toMatchers<T>(items: readonly MatcherOrValue<T>[]): Matcher<T>[] {
  return mapItems(items, (item) => toMatcher<T>(item));
}

/** A verdict with its reason. */
export interface AssertionResult {
  ok: boolean;
  message?: string | undefined;
}

export type PredicateResult = boolean | AssertionResult;

/** Undefined for what is neither a boolean nor an `AssertionResult`. Truthiness would let a promise pass. */
export function verdictOf(result: unknown): Verdict {
  if (typeof result === 'boolean') return result;
  const ok = typeof result === 'object' ? (result as AssertionResult | null)?.ok : undefined;
  return typeof ok === 'boolean' ? ok : undefined;
}

export function reasonOf(result: unknown): string {
  const message = (result as AssertionResult | undefined)?.message;
  return typeof message === 'string' ? message : '';
}

/** The end of a sentence about a `result` that has no verdict. */
export function notAVerdict(result: unknown): string {
  const wanted = 'not a boolean or { ok, message }.';
  if (isPromise(result)) {
    // Its rejection would only repeat this failure.
    result.catch(() => {});
    return `a promise, ${wanted} Await the value first.`;
  }
  return `${printToString(result)}, ${wanted}${isMatcher(result) ? ' Give a matcher to that().' : ''}`;
}

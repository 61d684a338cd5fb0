import { printToString } from '../../common/print/print.js';
import { compareDeeply, explainHiddenState, isPromise } from './equality.js';
import { countRefusal, holdsPattern, namesInLiteral, ownValue, refusals, whyFutile } from './futility.js';
import { isInstance } from './realms.js';

const MATCHER = Symbol.for('deathtest.matcher');
export const FACTORY = Symbol.for('deathtest.matcherFactory');
const INSPECT = Symbol.for('nodejs.util.inspect.custom');

/** `undefined` means that the question does not apply to the value, so that `not` cannot turn it into a pass. */
export type Verdict = boolean | undefined;

export interface Matcher<in T> {
  /** Builds no strings. */
  readonly matches: (value: T) => boolean;
  /** Like `matches`, but `undefined` for a value of the wrong kind, which the negation rejects too. */
  readonly judge: (value: T) => Verdict;
  /** A clause to follow the printed value, such as "whose element #1 doesn't match". It may be empty. */
  readonly explain: (value: T) => string;
  /** What matches, such as "is > 5"; or, negated, what does not. */
  readonly describe: (negated?: boolean) => string;
}

/** `T` comes from the value under test: inferred from `'a'`, it would be too narrow for `string | null`. */
export type MatcherOrValue<T> = Matcher<T> | NoInfer<T>;

export interface MatcherParts<T> {
  judge(value: T): Verdict;
  describe(negated: boolean): string;
  explain?(value: T): string;
}

const matcherPrototype = {
  [MATCHER]: true,
  [INSPECT](this: Matcher<never>): string {
    return `<matcher: ${this.describe()}>`;
  },
};
const noExplanation = (): string => '';

export function makeMatcher<T>({ judge, describe, explain = noExplanation }: MatcherParts<T>): Matcher<T> {
  return {
    __proto__: matcherPrototype,
    matches: (value) => judge(value) === true,
    judge,
    explain,
    describe: (negated = false) => describe(negated),
  } as Matcher<T>;
}

function brandOf(value: unknown, brand: symbol): unknown {
  try {
    return (value as Record<symbol, unknown>)[brand];
  } catch {
    // A revoked or strict proxy.
    return undefined;
  }
}

export function isMatcher(value: unknown): value is Matcher<unknown> {
  return typeof value === 'object' && value !== null && brandOf(value, MATCHER) === true;
}

/** The name of a function that makes matchers. */
export function factoryName(value: unknown): string | undefined {
  const name = typeof value === 'function' ? brandOf(value, FACTORY) : undefined;
  return typeof name === 'string' ? name : undefined;
}

/** Looks through small literals, where someone might write a matcher and expect it to be applied. */
function holdsMatcher(value: unknown, depth: number): boolean {
  if (typeof value !== 'object' || value === null) return factoryName(value) !== undefined;
  if (isMatcher(value)) return true;
  const names = depth > 0 ? namesInLiteral(value) : [];
  for (let index = 0; index < names.length; index++) {
    if (holdsMatcher(ownValue(value, names[index] as string), depth - 1)) return true;
  }
  return false;
}

/** Why `value` cannot stand as a plain value to compare with: nothing would ever equal it. */
export function whyNotPlain(value: unknown): string | undefined {
  if (!holdsMatcher(value, 4)) return undefined;
  const name = factoryName(value);
  if (name) return `${name} makes a matcher, and was not called. Write ${name}(...).`;
  if (isMatcher(value)) {
    return `${printToString(value)} is a matcher, where a plain value is wanted. Give it to that() as it is.`;
  }
  return (
    `${printToString(value)} holds a matcher, which equality does not apply. ` +
    'Use field() or elementsAre() to match the parts of a value.'
  );
}

export const UNAWAITED = 'which is a promise (is an await missing?)';

export function whyIncomparable(actual: unknown, expected: unknown): string {
  if (typeof actual !== 'object') return '';
  if (isPromise(actual) && !isPromise(expected)) return UNAWAITED;
  return typeof expected === 'string' && isInstance(actual, Error) ? 'which is an error, not a string' : '';
}

export function judgeEquality(actual: unknown, expected: unknown): Verdict {
  const verdict = compareDeeply(actual, expected);
  if (verdict === undefined) return countRefusal();
  return verdict || (whyIncomparable(actual, expected) ? undefined : false);
}

/** The matcher's verdict, or `refused` where it has none because a comparison was refused. */
export function judgeOrRefuse<T>(matcher: Matcher<T>, value: T): Verdict | 'refused' {
  const before = refusals;
  return matcher.judge(value) ?? (refusals > before ? 'refused' : undefined);
}

function explainInequality(actual: unknown, expected: unknown): string {
  const hidden = explainHiddenState(actual, expected);
  return whyIncomparable(actual, expected) || (hidden && `which ${hidden}`);
}

/** `isImplied`: nobody wrote `eq`, so the value may have been meant as a pattern. */
export function equalTo<T>(expected: T, isImplied = false): Matcher<T> {
  const problem = whyNotPlain(expected);
  if (problem) throw new TypeError(problem);
  const mayBePattern = isImplied && (typeof expected === 'string' || holdsPattern(expected));
  const futility = (value: unknown): string =>
    mayBePattern && judgeEquality(value, expected) === false ? whyFutile(value, expected) : '';
  const matcher: Matcher<T> & { equalTo?: T } = makeMatcher({
    judge(value) {
      const verdict = judgeEquality(value, expected);
      return verdict === false && mayBePattern && whyFutile(value, expected) ? countRefusal() : verdict;
    },
    describe: (negated) => `${is(negated)} equal to ${printToString(expected)}`,
    explain: (value) => futility(value) || explainInequality(value, expected),
  });
  // Lets `that` show a diff.
  matcher.equalTo = expected;
  return matcher;
}

/** A plain value means `eq(value)`. Throws a TypeError for a matcher factory that was not called. */
export function toMatcher<T>(valueOrMatcher: MatcherOrValue<T>): Matcher<T> {
  return isMatcher(valueOrMatcher) ? valueOrMatcher : equalTo(valueOrMatcher as T, true);
}

export function is(negated: boolean): string {
  return negated ? "isn't" : 'is';
}

/** The explanation of `matcher` for `value`, ready to append to a clause. */
export function because<T>(matcher: Matcher<T>, value: T): string {
  const explanation = matcher.explain(value);
  return explanation && `, ${explanation}`;
}

/** `value`, printed and explained. */
export function printExplained<T>(matcher: Matcher<T>, value: T): string {
  return printToString(value) + because(matcher, value);
}

import { printToString } from '../../common/print/print.js';
import { badArgument, markFactory, requireCount, requireFunction, withoutMapArguments } from './factory.js';
import {
  isMatcher,
  judgeOrRefuse,
  type Matcher,
  type MatcherOrValue,
  makeMatcher,
  printExplained,
  toMatcher,
} from './matcher.js';
import { type AssertionResult, notAVerdict, type PredicateResult, reasonOf, verdictOf } from './verdict.js';

function fromPredicate<T>(
  owner: string,
  predicate: (value: T) => PredicateResult,
  describe: (negated: boolean) => string,
): Matcher<T> {
  return makeMatcher({
    judge(value) {
      const result = predicate(value);
      const verdict = verdictOf(result);
      if (verdict === undefined) throw new TypeError(`The predicate of ${owner} gave ${notAVerdict(result)}`);
      return verdict;
    },
    describe,
    explain: (value) => reasonOf(predicate(value)),
  });
}

/** `predicate` gives a boolean or `{ ok, message }`. Any other result is an error, truthy or not. */
export function truly<T>(predicate: (value: T) => PredicateResult): Matcher<T> {
  requireFunction('truly', predicate);
  const name = predicate.name ? `the predicate ${predicate.name}` : 'the given predicate';
  return fromPredicate(
    'truly',
    predicate,
    (negated) => `${negated ? "doesn't satisfy" : 'satisfies'} ${name}`,
  );
}

/** `isDivisibleBy` and `[3]` make "is divisible by 3". */
function describeByName(name: string, params: unknown[], negated: boolean): string {
  const words = name.replace(/(?<=[a-z\d])(?=[A-Z])|_/g, ' ').toLowerCase();
  const printed = params.map((param) => printToString(param)).join(', ');
  const description =
    params.length === 0 ? words : `${words} ${params.length === 1 ? printed : `(${printed})`}`;
  return negated ? `not (${description})` : description;
}

/**
 * Makes a matcher factory. `test` gets the value and then the factory's arguments; the `message` of its
 * result explains the verdict. Without `describe`, the description comes from `name`.
 */
export function defineMatcher<T, Params extends unknown[] = []>(
  name: string,
  test: (value: T, ...params: Params) => PredicateResult,
  describe?: (negated: boolean, ...params: NoInfer<Params>) => string,
): (...params: Params) => Matcher<T> {
  if (typeof name !== 'string' || name === '') throw badArgument('defineMatcher', 'a name first', name);
  requireFunction('defineMatcher', test);
  if (describe !== undefined) requireFunction('defineMatcher', describe);
  return markFactory(name, (...given: Params): Matcher<T> => {
    const params = test.length === 2 ? withoutMapArguments(given) : given;
    requireCount(name, params, test.length - 1, Infinity);
    return fromPredicate(
      name,
      (value) => test(value, ...params),
      (negated) => describe?.(negated, ...params) ?? describeByName(name, params, negated),
    );
  });
}

/** A boolean has no room for a comparison that was refused, and `false` could be turned into a pass. */
function matchesOrThrows<T>(matcher: Matcher<T>, value: T): boolean {
  const verdict = judgeOrRefuse(matcher, value);
  if (verdict === 'refused')
    throw new TypeError(
      `There is no telling whether this ${matcher.describe()}: ${printExplained(matcher, value)}.`,
    );
  return verdict === true;
}

/** A matcher as a predicate, for `filter` and the like. */
export function matches<T>(matcher: MatcherOrValue<T>): (value: T) => boolean {
  const made = toMatcher(matcher);
  return (value) => matchesOrThrows(made, value);
}

/** The verdict and its explanation, in the form that `defineMatcher`, `truly` and `expect.true` take. */
export function explainMatchResult<T>(
  ...args: [matcher: MatcherOrValue<NoInfer<T>>, value: T]
): Required<AssertionResult> {
  requireCount('explainMatchResult', args, 2);
  const value = args[1];
  if (isMatcher(value) && !isMatcher(args[0])) {
    throw new TypeError('explainMatchResult takes the matcher first and the value second.');
  }
  const matcher = toMatcher<T>(args[0]);
  return { ok: matchesOrThrows(matcher, value), message: matcher.explain(value) };
}

export function describeMatcher<T>(matcher: MatcherOrValue<T>, negated = false): string {
  return toMatcher(matcher).describe(negated);
}

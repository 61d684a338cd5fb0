import { elementsGiven } from './elements.js';
import { badArgument, requireCount } from './factory.js';
import { type Matcher, type MatcherOrValue, makeMatcher, toMatcher, type Verdict } from './matcher.js';
import { allHold, anyHolds, negate, toMatchers } from './verdict.js';

export function not<T>(inner: MatcherOrValue<T>): Matcher<T> {
  const matcher = toMatcher(inner);
  return makeMatcher({
    judge: (value) => negate(matcher.judge(value)),
    describe: (negated) => matcher.describe(!negated),
    explain: matcher.explain,
  });
}

function combine<T>(items: readonly MatcherOrValue<T>[], needsAll: boolean): Matcher<T> {
  const matchers = toMatchers(items);
  const judge = (value: T): Verdict =>
    (needsAll ? allHold : anyHolds)(matchers.length, (index) => matchers[index]?.judge(value));
  return makeMatcher({
    judge,
    describe(negated) {
      if (matchers.length === 0) return needsAll === negated ? 'never matches' : 'is anything';
      const descriptions = matchers.map((matcher) => `(${matcher.describe(negated)})`);
      return descriptions.join(needsAll === negated ? ' or ' : ' and ');
    },
    explain(value) {
      const verdict = judge(value);
      const deciding = matchers.filter((matcher) => matcher.judge(value) === verdict);
      if (verdict === !needsAll) {
        const first = deciding[0] as Matcher<T>;
        return first.explain(value) || `which ${first.describe(needsAll)}`;
      }
      return [...new Set(deciding.map((matcher) => matcher.explain(value)))].filter(Boolean).join(', and ');
    },
  });
}

export function allOf<T>(...matchers: MatcherOrValue<T>[]): Matcher<T> {
  requireCount('allOf', matchers, 1, Infinity);
  return combine(matchers, true);
}

export function anyOf<T>(...matchers: MatcherOrValue<T>[]): Matcher<T> {
  requireCount('anyOf', matchers, 1, Infinity);
  return combine(matchers, false);
}

export function allOfArray<T>(matchers: Iterable<MatcherOrValue<T>>): Matcher<T> {
  return combine(elementsGiven('allOfArray', matchers), true);
}

export function anyOfArray<T>(matchers: Iterable<MatcherOrValue<T>>): Matcher<T> {
  return combine(elementsGiven('anyOfArray', matchers), false);
}

export function conditional<T>(
  condition: boolean,
  ifTrue: MatcherOrValue<T>,
  ifFalse: MatcherOrValue<T>,
): Matcher<T> {
  if (typeof condition !== 'boolean') throw badArgument('conditional', 'a boolean first', condition);
  return toMatcher(condition ? ifTrue : ifFalse);
}

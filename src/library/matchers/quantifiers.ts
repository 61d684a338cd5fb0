import { types } from 'node:util';
import { countOf } from '../../common/print/print.js';
import { containerMatcher, explainDeciding } from './elements.js';
import { type Matcher, type MatcherOrValue, makeMatcher, toMatcher, type Verdict } from './matcher.js';
import { isPair } from './pairs.js';
import { toCountMatcher } from './sizes.js';
import { allHold, anyHolds } from './verdict.js';

const { isMap } = types;

/** Searches that could never succeed, so that their negations could never fail. */
function whyFutile(container: unknown, wanted: unknown): string {
  if (typeof container === 'string' && typeof wanted === 'string' && [...wanted].length !== 1) {
    return 'whose elements are single characters (use hasSubstr)';
  }
  return isMap(container) && !isPair(wanted) ? 'whose elements are [key, value] pairs (use key or pair)' : '';
}

function searching<T>(matcher: Matcher<T>, search: Matcher<Iterable<T>>): Matcher<Iterable<T>> {
  if (!('equalTo' in matcher)) return search;
  return makeMatcher({
    judge: (value) => (whyFutile(value, matcher.equalTo) ? undefined : search.judge(value)),
    describe: search.describe,
    explain: (value) => whyFutile(value, matcher.equalTo) || search.explain(value),
  });
}

function occurrences<T>(matcher: Matcher<T>, quantity: Matcher<number>): Matcher<Iterable<T>> {
  const count = (elements: readonly T[]): number | undefined => {
    let total = 0;
    for (let index = 0; index < elements.length; index++) {
      const verdict = matcher.judge(elements[index] as T);
      if (verdict === undefined) return undefined;
      if (verdict) total++;
    }
    return total;
  };
  return containerMatcher({
    judge(elements) {
      const total = count(elements);
      return total === undefined ? undefined : quantity.judge(total);
    },
    describe: (negated) =>
      `has a quantity of elements that ${matcher.describe()} which ${quantity.describe(negated)}`,
    explain(elements) {
      const total = count(elements);
      if (total === undefined) return explainDeciding(elements, () => matcher, undefined);
      return `which has ${countOf(total, 'matching element')}`;
    },
  });
}

export interface ContainsMatcher<T> extends Matcher<Iterable<T>> {
  /** The number of matching elements matches `count`. */
  times(count: MatcherOrValue<number>): Matcher<Iterable<T>>;
}

export function contains<T>(element: MatcherOrValue<T>): ContainsMatcher<T> {
  const matcher = toMatcher(element);
  const judge = (elements: readonly T[]): Verdict =>
    anyHolds(elements.length, (index) => matcher.judge(elements[index] as T));
  const search = containerMatcher<T>({
    judge,
    describe: (negated) =>
      `${negated ? "doesn't contain any" : 'contains at least one'} element that ${matcher.describe()}`,
    explain: (elements) =>
      judge(elements) === false ? '' : explainDeciding(elements, () => matcher, judge(elements)),
  });
  const result = searching(matcher, search) as ContainsMatcher<T>;
  result.times = (count) => searching(matcher, occurrences(matcher, toCountMatcher('times', count)));
  return result;
}

export function each<T>(element: MatcherOrValue<T>): Matcher<Iterable<T>> {
  const matcher = toMatcher(element);
  const judge = (elements: readonly T[]): Verdict =>
    allHold(elements.length, (index) => matcher.judge(elements[index] as T));
  return containerMatcher({
    judge,
    describe: (negated) =>
      `${negated ? 'contains some element' : 'only contains elements'} that ${matcher.describe(negated)}`,
    explain: (elements) => (judge(elements) ? '' : explainDeciding(elements, () => matcher, judge(elements))),
  });
}

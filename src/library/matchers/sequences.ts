import { countOf, printToString } from '../../common/print/print.js';
import { containerMatcher, elementsGiven, explainDeciding, listOf, MAX_LISTED } from './elements.js';
import { badArgument, requireFunction } from './factory.js';
import {
  isMatcher,
  type Matcher,
  type MatcherOrValue,
  makeMatcher,
  printExplained,
  toMatcher,
  type Verdict,
  whyNotPlain,
} from './matcher.js';
import { compare, type Ordered } from './order.js';
import type { Pair } from './pairs.js';
import { allHold, mapItems, toMatchers } from './verdict.js';

const { apply } = Reflect;
const { sort } = Array.prototype;

function inOrder<T>(matchers: Matcher<T>[]): Matcher<Iterable<T>> {
  const { length } = matchers;
  const matcherAt = (index: number): Matcher<T> => matchers[index] as Matcher<T>;
  const judge = (elements: readonly T[]): Verdict =>
    elements.length === length && allHold(length, (index) => matcherAt(index).judge(elements[index] as T));
  return containerMatcher({
    judge,
    describe(negated) {
      if (length === 0) return negated ? "isn't empty" : 'is empty';
      const clause = (matcher: Matcher<T>, index: number): string =>
        `element #${index} ${matcher.describe(negated)}`;
      const count = countOf(length, 'element');
      if (negated) return `doesn't have ${count}, or\n${listOf(matchers, clause, ', or\n')}`;
      return length === 1
        ? `has 1 element that ${matcherAt(0).describe()}`
        : `has ${count} where\n${listOf(matchers, clause, ',\n')}`;
    },
    explain(elements) {
      if (elements.length !== length) return `which has ${countOf(elements.length, 'element')}`;
      const verdict = judge(elements);
      if (verdict) return '';
      const index = elements.findIndex((element, at) => matcherAt(at).judge(element) === verdict);
      // The description of a long list stops before it gets to this one.
      const wanted =
        index < MAX_LISTED ? '' : ` (expected: element #${index} ${matcherAt(index).describe()})`;
      return explainDeciding(elements, matcherAt, verdict) + wanted;
    },
  });
}

export function elementsAre<T>(...elements: MatcherOrValue<T>[]): Matcher<Iterable<T>> {
  return inOrder(toMatchers(elements));
}

export function elementsAreArray<T>(elements: Iterable<MatcherOrValue<T>>): Matcher<Iterable<T>> {
  return inOrder(toMatchers(elementsGiven('elementsAreArray', elements)));
}

/** Gives `arrange` a matcher for each of `others`, of the values that make a matching pair with it. */
export function pairwise<T, U>(
  owner: 'pointwise' | 'unorderedPointwise',
  relation: Matcher<Pair<T, U>>,
  others: Iterable<U>,
  arrange: (matchers: Matcher<T>[]) => Matcher<Iterable<T>>,
): Matcher<Iterable<T>> {
  if (!isMatcher(relation)) {
    throw new TypeError(
      whyNotPlain(relation) ?? badArgument(owner, 'a matcher of pairs first', relation).message,
    );
  }
  const values = elementsGiven(owner, others);
  const pairedWith = (other: U): Matcher<T> =>
    makeMatcher({
      judge: (value) => relation.judge([value, other]),
      describe: (negated) => `and ${printToString(other)} ${relation.describe(negated)}`,
      explain: (value) => `in the pair ${printExplained(relation, [value, other])}`,
    });
  const counterpart = owner === 'pointwise' ? 'its corresponding' : 'a different';
  return makeMatcher({
    ...arrange(mapItems(values, pairedWith)),
    describe: (negated) =>
      `${negated ? "doesn't contain" : 'contains'} ${countOf(values.length, 'value')}, where each value and ` +
      `${counterpart} value in ${printToString(values)} ${relation.describe()}`,
  });
}

/** Each element, paired with the element of `others` at its index, matches `relation`. */
export function pointwise<T, U>(
  relation: Matcher<Pair<T, U>>,
  others: Iterable<NoInfer<U>>,
): Matcher<Iterable<T>> {
  return pairwise('pointwise', relation, others, inOrder);
}

function sortedBy<T>(
  order: (a: T, b: T) => number | undefined,
  inner: MatcherOrValue<T[]>,
): Matcher<Iterable<T>> {
  const matcher = toMatcher(inner);
  const sorted = (elements: readonly T[]): T[] | undefined => {
    let hasOrder = true;
    const at = (index: number): T => elements[index] as T;
    const compareAt = (a: number, b: number): number => {
      const result = order(at(a), at(b));
      hasOrder &&= result !== undefined;
      return result ?? 0;
    };
    // By index, since `sort` puts `undefined` last without asking.
    const indices = mapItems(elements, (_, index) => index);
    apply(sort, indices, [compareAt]);
    return hasOrder ? mapItems(indices, at) : undefined;
  };
  return containerMatcher({
    judge(elements) {
      const copy = sorted(elements);
      return copy && matcher.judge(copy);
    },
    describe: (negated) => `(when sorted) ${matcher.describe(negated)}`,
    explain(elements) {
      const copy = sorted(elements);
      if (!copy) return 'whose elements have no order (use whenSortedBy)';
      return `which when sorted is ${printExplained(matcher, copy)}`;
    },
  });
}

/** Sorts by `<`, so numbers go by value. */
export function whenSorted<T extends Ordered>(matcher: MatcherOrValue<T[]>): Matcher<Iterable<T>> {
  return sortedBy((a, b) => {
    const less = compare(a, '<', b);
    return less === undefined ? undefined : less ? -1 : Number(compare(a, '>', b));
  }, matcher);
}

/** `comparator` gives a number, as for `Array.prototype.sort`, or a boolean that says whether `a` goes first. */
export function whenSortedBy<T>(
  comparator: (a: T, b: T) => number | boolean,
  matcher: MatcherOrValue<T[]>,
): Matcher<Iterable<T>> {
  requireFunction('whenSortedBy', comparator);
  return sortedBy((a, b) => {
    const result = comparator(a, b);
    if (typeof result === 'boolean') return result ? -1 : Number(comparator(b, a));
    if (typeof result === 'number' && !Number.isNaN(result)) return result;
    throw new TypeError(
      `The comparator of whenSortedBy must give a number or a boolean, but gave ${printToString(result)}.`,
    );
  }, matcher);
}

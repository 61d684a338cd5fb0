import { types } from 'node:util';
import { countOf, printToString } from '../../common/print/print.js';
import { type Matching, maximumMatching, UNMATCHED } from './bipartite.js';
import { containerMatcher, elementsGiven, explainDeciding, listOf, notIterable } from './elements.js';
import { elementsOf } from './iterate.js';
import { equalTo, type Matcher, type MatcherOrValue, makeMatcher, type Verdict } from './matcher.js';
import type { Pair } from './pairs.js';
import { elementsAreArray, pairwise } from './sequences.js';
import { mapItems, toMatchers } from './verdict.js';

const { isMap, isSet } = types;

/** Which sides must be used up. */
interface Cover {
  elements: boolean;
  matchers: boolean;
}

const EXACT: Cover = { elements: true, matchers: true };

function pairUp<T>(
  elements: readonly T[],
  matchers: Matcher<T>[],
  accept: (verdict: Verdict) => boolean,
): Matching {
  return maximumMatching(elements.length, matchers.length, (element, matcher) =>
    accept(matchers[matcher]?.judge(elements[element] as T)),
  );
}

function judgeCover<T>(elements: readonly T[], matchers: Matcher<T>[], cover: Cover): Verdict {
  const needed = cover.elements ? elements.length : matchers.length;
  if (needed > elements.length || needed > matchers.length || (cover.matchers && needed < matchers.length))
    return false;
  let undecided = false;
  const certain = pairUp(elements, matchers, (verdict) => {
    undecided ||= verdict === undefined;
    return verdict === true;
  });
  if (certain.size === needed) return true;
  return undecided && pairUp(elements, matchers, (verdict) => verdict !== false).size === needed
    ? undefined
    : false;
}

function leftOver(partners: Int32Array): number[] {
  return [...partners.keys()].filter((index) => partners[index] === UNMATCHED);
}

function explainCover<T>(elements: readonly T[], matchers: Matcher<T>[], cover: Cover): string {
  const { partnerOfLeft, partnerOfRight } = pairUp(elements, matchers, (verdict) => verdict === true);
  const spareMatchers = leftOver(partnerOfRight);
  const spareElements = leftOver(partnerOfLeft);
  const clauses: string[] = [];
  if (cover.matchers && spareMatchers.length > 0) {
    const print = (index: number): string => `matcher #${index}: ${matchers[index]?.describe()}`;
    clauses.push(`where no element is left for these matchers:\n${listOf(spareMatchers, print, ',\n')}`);
  }
  if (cover.elements && spareElements.length > 0) {
    const print = (index: number): string => `element #${index}: ${printToString(elements[index])}`;
    clauses.push(`where no matcher is left for these elements:\n${listOf(spareElements, print, ',\n')}`);
  }
  const puzzled = matchers[spareMatchers[0] ?? -1];
  if (puzzled && judgeCover(elements, matchers, cover) === undefined) {
    clauses.push(explainDeciding(elements, () => puzzled, undefined));
  }
  const count = cover === EXACT && elements.length !== matchers.length;
  return (
    (count ? `which has ${countOf(elements.length, 'element')}, ` : '') +
    clauses.filter(Boolean).join('\nand ')
  );
}

function describeCover(count: number, cover: Cover): string {
  if (cover === EXACT) return `${countOf(count, 'element')} in some order, where`;
  if (cover.matchers) return 'a different element for each of these:';
  return 'only elements that each match a different one of these:';
}

function inAnyOrder<T>(matchers: Matcher<T>[], cover: Cover): Matcher<Iterable<T>> {
  return containerMatcher({
    judge: (elements) => judgeCover(elements, matchers, cover),
    describe(negated) {
      if (matchers.length === 0 && cover.elements) return negated ? "isn't empty" : 'is empty';
      const list = listOf(matchers, (matcher) => ` - an element ${matcher.describe()}`, '\n');
      return `${negated ? "doesn't have" : 'has'} ${describeCover(matchers.length, cover)}\n${list}`;
    },
    explain: (elements) => explainCover(elements, matchers, cover),
  });
}

export function unorderedElementsAre<T>(...elements: MatcherOrValue<T>[]): Matcher<Iterable<T>> {
  return inAnyOrder(toMatchers(elements), EXACT);
}

export function unorderedElementsAreArray<T>(elements: Iterable<MatcherOrValue<T>>): Matcher<Iterable<T>> {
  return inAnyOrder(toMatchers(elementsGiven('unorderedElementsAreArray', elements)), EXACT);
}

export function unorderedPointwise<T, U>(
  relation: Matcher<Pair<T, U>>,
  others: Iterable<NoInfer<U>>,
): Matcher<Iterable<T>> {
  return pairwise('unorderedPointwise', relation, others, (matchers) => inAnyOrder(matchers, EXACT));
}

/** Each element matches a different one of `elements`. */
export function isSubsetOf<T>(elements: Iterable<MatcherOrValue<T>>): Matcher<Iterable<T>> {
  return inAnyOrder(toMatchers(elementsGiven('isSubsetOf', elements)), { elements: true, matchers: false });
}

/** Each of `elements` matches a different element. */
export function isSupersetOf<T>(elements: Iterable<MatcherOrValue<T>>): Matcher<Iterable<T>> {
  return inAnyOrder(toMatchers(elementsGiven('isSupersetOf', elements)), { elements: false, matchers: true });
}

function explainContents<T>(elements: readonly T[], expected: T[], matchers: Matcher<T>[]): string {
  const { partnerOfLeft, partnerOfRight } = pairUp(elements, matchers, (verdict) => verdict === true);
  const clause = (heading: string, items: readonly T[], partners: Int32Array): string => {
    const list = listOf(leftOver(partners), (index) => printToString(items[index]), ', ');
    return list && `which ${heading} elements: ${list}`;
  };
  const clauses = [
    clause('has these unexpected', elements, partnerOfLeft),
    clause("doesn't have these expected", expected, partnerOfRight),
  ];
  return clauses.filter(Boolean).join(',\nand ') || 'which has the same elements in another order';
}

/** Equal elements in the same order; in any order if `container` is a Set or a Map. */
export function containerEq<T>(container: Iterable<NoInfer<T>>): Matcher<Iterable<T>> {
  const expected = elementsGiven('containerEq', container);
  const matchers = mapItems(expected, (element) => equalTo(element));
  const whole =
    isSet(container) || isMap(container) ? inAnyOrder(matchers, EXACT) : elementsAreArray(matchers);
  return makeMatcher({
    judge: whole.judge,
    describe: (negated) => `${negated ? 'does not equal' : 'equals'} ${printToString(container)}`,
    explain(value) {
      const elements = elementsOf(value);
      if (!elements) return notIterable(value);
      return whole.matches(value) ? '' : explainContents(elements, expected, matchers);
    },
  });
}

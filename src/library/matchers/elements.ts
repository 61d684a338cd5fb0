import { printToString } from '../../common/print/print.js';
import { isPromise } from './equality.js';
import { badArgument } from './factory.js';
import { elementsOf } from './iterate.js';
import { because, type Matcher, type MatcherParts, makeMatcher, UNAWAITED, type Verdict } from './matcher.js';
import { mapItems } from './verdict.js';

/** A copy of the elements of an argument to the factory `owner`. */
export function elementsGiven<T>(owner: string, given: Iterable<T>): T[] {
  const elements = elementsOf(given);
  if (!elements) throw badArgument(owner, 'an iterable', given);
  return mapItems(elements, (element) => element);
}

export function notIterable(value: unknown): string {
  return isPromise(value) ? UNAWAITED : 'which is not iterable';
}

/** A matcher of any iterable, from the parts of a matcher of arrays. */
export function containerMatcher<T>(parts: Required<MatcherParts<readonly T[]>>): Matcher<Iterable<T>> {
  return makeMatcher({
    judge(value) {
      const elements = elementsOf(value);
      return elements && parts.judge(elements);
    },
    describe: parts.describe,
    explain(value) {
      const elements = elementsOf(value);
      return elements ? parts.explain(elements) : notIterable(value);
    },
  });
}

/** Explains the first element that has `verdict`, which is the one that decided it. */
export function explainDeciding<T>(
  elements: readonly T[],
  matcherAt: (index: number) => Matcher<T>,
  verdict: Verdict,
): string {
  const index = elements.findIndex((element, at) => matcherAt(at).judge(element) === verdict);
  if (index === -1) return '';
  const element = elements[index] as T;
  const finding = verdict ? 'matches' : "doesn't match";
  return `whose element #${index} (${printToString(element)}) ${finding}${because(matcherAt(index), element)}`;
}

export const MAX_LISTED = 10;

/** The first few of `items`, printed and joined. */
export function listOf<T>(
  items: readonly T[],
  print: (item: T, index: number) => string,
  joint: string,
): string {
  const listed = items.slice(0, MAX_LISTED).map(print);
  if (items.length > MAX_LISTED) listed.push(`... ${items.length - MAX_LISTED} more`);
  return listed.join(joint);
}

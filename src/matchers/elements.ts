import { printToString } from '../print/print.js';
import { isPromise } from './equality.js';
import { badArgument } from './factory.js';
import { because, type Matcher, type MatcherParts, makeMatcher, UNAWAITED, type Verdict } from './matcher.js';
import { mapItems } from './verdict.js';

const { isArray } = Array;
const MAX_ELEMENTS = 10_000_000;

/** A one-shot iterator is read once. A second matcher would otherwise find it empty, and `each` would pass. */
const drained = new WeakMap<object, unknown[]>();

/** Undefined if `value` is not iterable. */
export function elementsOf<T>(value: Iterable<T>): readonly T[] | undefined {
  if (isArray(value)) return value;
  if (typeof value?.[Symbol.iterator] !== 'function') return undefined;
  const iterator = value[Symbol.iterator]();
  const known = drained.get(iterator);
  if (known) return known as T[];
  const elements: T[] = [];
  for (let step = iterator.next(); !step.done; step = iterator.next()) {
    if (elements.length === MAX_ELEMENTS && (iterator as object) === value) {
      throw new RangeError(`The iterator gave more than ${MAX_ELEMENTS} elements. Does it ever end?`);
    }
    elements[elements.length] = step.value;
  }
  drained.set(iterator, elements);
  return elements;
}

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

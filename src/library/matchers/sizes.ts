import { notIterable } from './elements.js';
import { badArgument } from './factory.js';
import { elementsOf, knownSize } from './iterate.js';
import {
  because,
  is,
  isMatcher,
  type Matcher,
  type MatcherOrValue,
  makeMatcher,
  toMatcher,
} from './matcher.js';

function sizeOf(value: Iterable<unknown>): number | undefined {
  return knownSize(value) ?? elementsOf(value)?.length;
}

export function toCountMatcher(owner: string, count: MatcherOrValue<number>): Matcher<number> {
  if (!isMatcher(count) && !(Number.isInteger(count) && (count as number) >= 0)) {
    throw badArgument(owner, 'a whole number from 0, or a matcher', count);
  }
  return toMatcher(count);
}

function sized(matcher: Matcher<number>, describe: (negated: boolean) => string): Matcher<Iterable<unknown>> {
  return makeMatcher({
    judge(value) {
      const size = sizeOf(value);
      return size === undefined ? undefined : matcher.judge(size);
    },
    describe,
    explain(value) {
      const size = sizeOf(value);
      return size === undefined ? notIterable(value) : `whose size is ${size}${because(matcher, size)}`;
    },
  });
}

/** The number of elements, or a string's `length`, matches. */
export function sizeIs(size: MatcherOrValue<number>): Matcher<Iterable<unknown>> {
  const matcher = toCountMatcher('sizeIs', size);
  return sized(matcher, (negated) => `has a size that ${matcher.describe(negated)}`);
}

export function isEmpty(): Matcher<Iterable<unknown>> {
  return sized(toMatcher(0), (negated) => `${is(negated)} empty`);
}

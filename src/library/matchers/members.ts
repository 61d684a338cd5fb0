import { isPromise } from './equality.js';
import { badArgument, requireCount, requireFunction } from './factory.js';
import type { Members } from './hidden-state.js';
import {
  type Matcher,
  type MatcherOrValue,
  makeMatcher,
  printExplained,
  toMatcher,
  UNAWAITED,
} from './matcher.js';

const toObject = Object;

export interface Projection<T> {
  /** Goes before the inner matcher's description. */
  subject: string;
  /** Goes before the printed part. */
  finding: string;
  /** Empty if `value` has the part. */
  whyNot(value: T): string;
  part(value: T): unknown;
}

/** Applies `inner` to a part of the value. */
export function project<T>({ subject, finding, whyNot, part }: Projection<T>, inner: unknown): Matcher<T> {
  const matcher = toMatcher(inner);
  return makeMatcher({
    judge: (value) => (whyNot(value) ? undefined : matcher.judge(part(value))),
    describe: (negated) => `${subject} ${matcher.describe(negated)}`,
    explain: (value) => whyNot(value) || `${finding} ${printExplained(matcher, part(value))}`,
  });
}

function member(kind: 'field' | 'property', name: PropertyKey, inner: unknown): Matcher<unknown> {
  if (typeof name !== 'string' && typeof name !== 'number' && typeof name !== 'symbol') {
    throw badArgument(kind, 'a name first', name);
  }
  const label = `${kind} \`${String(name)}\``;
  const projection: Projection<unknown> = {
    subject: `is an object whose ${label}`,
    finding: `whose ${label} is`,
    whyNot(value) {
      if (value !== null && value !== undefined && name in toObject(value)) return '';
      return isPromise(value) ? UNAWAITED : `which has no ${label}`;
    },
    part(value) {
      const found = (value as Members)[name];
      return kind === 'property' && typeof found === 'function' ? found.call(value) : found;
    },
  };
  return project(projection, inner);
}

/** `value[name]` exists and matches. */
export function field<T, K extends keyof T>(name: K, matcher: MatcherOrValue<NoInfer<T[K]>>): Matcher<T>;
export function field<K extends PropertyKey, V>(name: K, matcher: MatcherOrValue<V>): Matcher<Record<K, V>>;
export function field(name: PropertyKey, matcher: unknown): Matcher<never> {
  return member('field', name, matcher);
}

type Read<Member> = Member extends () => infer Result ? Result : Member;

/** Like `field`, but a method is called, without arguments, and its result is matched. */
export function property<T, K extends keyof T>(
  name: K,
  matcher: MatcherOrValue<NoInfer<Read<T[K]>>>,
): Matcher<T>;
export function property<K extends PropertyKey, V>(
  name: K,
  matcher: MatcherOrValue<V>,
): Matcher<Record<K, V | (() => V)>>;
export function property(name: PropertyKey, matcher: unknown): Matcher<never> {
  return member('property', name, matcher);
}

/** `map(value)` matches. */
export function resultOf<T, R>(map: (value: T) => R, matcher: MatcherOrValue<NoInfer<R>>): Matcher<T>;
export function resultOf<T, R>(
  description: string,
  map: (value: T) => R,
  matcher: MatcherOrValue<NoInfer<R>>,
): Matcher<T>;
export function resultOf(...given: unknown[]): Matcher<unknown> {
  const description = typeof given[0] === 'string' ? given[0] : undefined;
  requireCount('resultOf', given, description === undefined ? 2 : 3);
  const part = given[given.length - 2] as (value: unknown) => unknown;
  requireFunction('resultOf', part);
  const mapped = 'is mapped by the given function to';
  const subject = description ? `is a value whose ${description}` : `${mapped} a value that`;
  const finding = description ? `whose ${description} is` : `which ${mapped}`;
  return project({ subject, finding, whyNot: () => '', part }, given[given.length - 1]);
}

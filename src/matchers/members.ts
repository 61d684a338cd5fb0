import { printToString } from '../print/print.js';
import { isPromise } from './equality.js';
import { badArgument, requireCount, requireFunction } from './factory.js';
import {
  type Matcher,
  type MatcherOrValue,
  makeMatcher,
  printExplained,
  toMatcher,
  UNAWAITED,
} from './matcher.js';
import { isPair, NOT_A_PAIR, type Pair } from './pairs.js';
import { allHold, mapItems } from './verdict.js';

const { isArray } = Array;
const { isInteger } = Number;
const toObject = Object;

interface Projection<T> {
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

type Members = Record<PropertyKey, unknown>;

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

function half(index: 0 | 1, subject: string, inner: unknown): Matcher<Pair<unknown>> {
  const finding = `whose ${index === 0 ? 'first' : 'second'} field is`;
  const whyNot = (value: unknown): string => (isPair(value) ? '' : NOT_A_PAIR);
  return project<Pair<unknown>>({ subject, finding, whyNot, part: (value) => value[index] }, inner);
}

/** A `[key, value]` entry, as a Map gives, whose key matches. */
export function key<K>(matcher: MatcherOrValue<K>): Matcher<Pair<K, unknown>> {
  return half(0, 'has a key that', matcher);
}

export function pair<A, B>(first: MatcherOrValue<A>, second: MatcherOrValue<B>): Matcher<Pair<A, B>> {
  const left = half(0, 'has a first field that', first);
  const right = half(1, 'has a second field that', second);
  return makeMatcher({
    judge: (value) => allHold(2, (index) => (index === 0 ? left : right).judge(value)),
    describe: (negated) => `${left.describe(negated)}, ${negated ? 'or' : 'and'} ${right.describe(negated)}`,
    explain(value) {
      if (!left.matches(value)) return left.explain(value);
      return right.matches(value)
        ? `${left.explain(value)}, and ${right.explain(value)}`
        : right.explain(value);
    },
  });
}

/** The arguments at `indices`, as an array, match. Also written `args(0, 1, matcher)`. */
export function args(
  indices: readonly number[],
  matcher: MatcherOrValue<AnyArguments>,
): Matcher<readonly unknown[]>;
export function args(
  ...indicesThenMatcher: [number, ...number[], Matcher<never>]
): Matcher<readonly unknown[]>;
export function args(...given: unknown[]): Matcher<readonly unknown[]> {
  const listed = isArray(given[0]);
  requireCount('args', given, 2, listed ? 2 : Infinity);
  const indices = mapItems(listed ? (given[0] as unknown[]) : given, (index) => index as number);
  if (!listed) indices.length--;
  if (!allHold(indices.length, (at) => isInteger(indices[at]) && (indices[at] as number) >= 0)) {
    throw badArgument('args', 'indices from 0 and then a matcher', indices);
  }
  const fields = `fields (${printToString(indices).slice(1, -1).trim().replace(/\d+/g, '#$&')})`;
  const projection: Projection<readonly unknown[]> = {
    subject: `are a tuple whose ${fields}`,
    finding: `whose ${fields} are`,
    whyNot(value) {
      if (!isArray(value)) return 'which is not an array';
      return allHold(indices.length, (at) => (indices[at] as number) < value.length)
        ? ''
        : `which lacks ${fields}`;
    },
    part: (value) => mapItems(indices, (index) => value[index]),
  };
  return project(projection, given[given.length - 1]);
}

// biome-ignore lint/suspicious/noExplicitAny: the chosen arguments' types are not known here
type AnyArguments = any;

/** The same as `matcher`; it reads better in a mock's `with`. */
export function allArgs<T>(matcher: MatcherOrValue<T>): Matcher<T> {
  return toMatcher(matcher);
}

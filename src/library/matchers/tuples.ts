import { printToString } from '../../common/print/print.js';
import { badArgument, requireCount } from './factory.js';
import { type Matcher, type MatcherOrValue, makeMatcher, toMatcher } from './matcher.js';
import { type Projection, project } from './members.js';
import { isPair, NOT_A_PAIR, type Pair } from './pairs.js';
import { allHold, mapItems } from './verdict.js';

const { isArray } = Array;
const { isInteger } = Number;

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

import { printToString } from '../../common/print/print.js';
import { isPromise } from './equality.js';
import { badArgument, requireCount } from './factory.js';
import { not } from './logic.js';
import {
  equalTo,
  is,
  judgeEquality,
  type Matcher,
  type MatcherOrValue,
  makeMatcher,
  toMatcher,
  UNAWAITED,
  type Verdict,
} from './matcher.js';
import { compare, isOrdered, type Operator, ORDERED, type Ordered } from './order.js';
import { type Pair, relationMatcher } from './pairs.js';
import { isInstance } from './realms.js';
import { negate } from './verdict.js';

const { is: isSame } = Object;

/** Matches anything. */
export const _: Matcher<unknown> = makeMatcher({
  judge: () => true,
  describe: (negated) => (negated ? 'never matches' : 'is anything'),
});

/** Deep, strict equality. Without an argument, it matches a pair of equal values. */
export function eq(): Matcher<Pair<unknown>>;
export function eq<T>(expected: NoInfer<T>): Matcher<T>;
export function eq(...args: unknown[]): Matcher<never> {
  requireCount('eq', args, 0, 1);
  return args.length === 0 ? relationMatcher('an equal pair', judgeEquality) : equalTo(args[0]);
}

export function ne(): Matcher<Pair<unknown>>;
export function ne<T>(other: NoInfer<T>): Matcher<T>;
export function ne(...args: unknown[]): Matcher<never> {
  requireCount('ne', args, 0, 1);
  if (args.length === 1) return not(equalTo(args[0]));
  return relationMatcher('an unequal pair', (first, second) => negate(judgeEquality(first, second)));
}

export interface Comparison {
  /** Compares the two values of a pair. */
  (): Matcher<Pair<Ordered>>;
  (bound: string): Matcher<string>;
  (bound: Date): Matcher<Date>;
  (bound: number | bigint): Matcher<number | bigint>;
}

function comparison(name: string, operator: Operator): Comparison {
  return ((...args: unknown[]): Matcher<never> => {
    requireCount(name, args, 0, 1);
    if (args.length === 0) {
      const relation = `a pair where the first ${operator} the second`;
      return relationMatcher(relation, (first, second) => compare(first, operator, second));
    }
    const bound = args[0];
    if (!isOrdered(bound)) throw badArgument(name, ORDERED, bound);
    const judge = (value: unknown): Verdict => compare(value, operator, bound);
    return makeMatcher({
      judge,
      describe: (negated) => `${is(negated)} ${operator} ${printToString(bound)}`,
      explain: (value) =>
        judge(value) === undefined ? `which has no order with ${printToString(bound)}` : '',
    });
  }) as Comparison;
}

export const lt: Comparison = comparison('lt', '<');
export const le: Comparison = comparison('le', '<=');
export const gt: Comparison = comparison('gt', '>');
export const ge: Comparison = comparison('ge', '>=');

/** The very same value, by `Object.is`. */
export function ref<T>(expected: NoInfer<T>): Matcher<T> {
  return makeMatcher({
    judge: (value) => isSame(value, expected),
    describe: (negated) => `${is(negated)} the very same value as ${printToString(expected)}`,
  });
}

/** A promise is always truthy and never null, whatever it stands for. */
function awaitedValue(quality: string, judge: (value: unknown) => Verdict): Matcher<unknown> {
  return makeMatcher({
    judge: (value) => (isPromise(value) ? undefined : judge(value)),
    describe: (negated) => `${is(negated)} ${quality}`,
    explain: (value) => (isPromise(value) ? UNAWAITED : ''),
  });
}

/** `null`. Neither this nor its negation matches `undefined`. */
export function isNull(): Matcher<unknown> {
  return awaitedValue('null', (value) => (value === undefined ? undefined : value === null));
}

declare const narrowsTo: unique symbol;

/** A matcher with which `assert.that` narrows its value to `T`. */
export interface TypeMatcher<T> extends Matcher<unknown> {
  readonly [narrowsTo]: T;
}

/** Neither `null` nor `undefined`. */
export function notNull(): TypeMatcher<NonNullable<unknown>> {
  const matcher = not(awaitedValue('null or undefined', (value) => value === null || value === undefined));
  return matcher as TypeMatcher<NonNullable<unknown>>;
}

/** Truthy. */
export function isTrue(): Matcher<unknown> {
  return awaitedValue('true', (value) => !!value);
}

/** Falsy. */
export function isFalse(): Matcher<unknown> {
  return awaitedValue('false', (value) => !value);
}

/** Neither `null` nor `undefined`, and matching `inner`. */
export function optional<T>(inner: MatcherOrValue<T>): Matcher<T | null | undefined> {
  const matcher = toMatcher(inner);
  return makeMatcher({
    judge: (value) => value !== null && value !== undefined && matcher.judge(value),
    describe: (negated) =>
      `${negated ? 'is null or undefined, or' : 'is present and'} ${matcher.describe(negated)}`,
    explain: (value) => (value === null || value === undefined ? '' : matcher.explain(value)),
  });
}

const PRIMITIVES = { string: String, number: Number, boolean: Boolean, bigint: BigInt, symbol: Symbol };

export function isClass(value: unknown): value is abstract new (...args: never) => unknown {
  return typeof value === 'function' && value.prototype !== undefined;
}

/** An instance of `Class`. `String`, `Number`, `Boolean`, `BigInt` and `Symbol` match their primitives. */
export function a(Class: StringConstructor): TypeMatcher<string>;
export function a(Class: NumberConstructor): TypeMatcher<number>;
export function a(Class: BooleanConstructor): TypeMatcher<boolean>;
export function a(Class: BigIntConstructor): TypeMatcher<bigint>;
export function a(Class: SymbolConstructor): TypeMatcher<symbol>;
export function a<T>(Class: abstract new (...args: never) => T): TypeMatcher<T>;
export function a(Class: unknown): Matcher<unknown> {
  if (!isClass(Class)) throw badArgument('a', 'a class', Class);
  return makeMatcher({
    judge: (value) =>
      isInstance(value, Class) || (PRIMITIVES as Record<string, unknown>)[typeof value] === Class,
    describe: (negated) => `${is(negated)} an instance of ${Class.name || 'an anonymous class'}`,
  });
}

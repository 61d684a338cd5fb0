import type { Matcher, MatcherOrValue } from '../matchers/matcher.js';
import type { Ordered } from '../matchers/order.js';
import type { TypeMatcher } from '../matchers/values.js';
import type { PredicateResult } from '../matchers/verdict.js';

// biome-ignore lint/suspicious/noExplicitAny: it suits a value of which nothing is known, such as one that was thrown
type AnyMatcher = Matcher<any>;

/** A class; a RegExp or substring for the message; a matcher; or an equal value. */
type ErrorExpectation<E> = (abstract new (...args: never) => E) | RegExp | string | AnyMatcher | object;

type Awaitable<T> = PromiseLike<T> | (() => PromiseLike<T>);

type AnyMatcherIfUnknown<T> = unknown extends T ? AnyMatcher : never;

interface Ordering {
  (actual: number | bigint, bound: number | bigint, message?: string): void;
  <T extends Exclude<Ordered, number | bigint>>(
    actual: T,
    bound: T extends string ? string : Date,
    message?: string,
  ): void;
}

interface FailureCheck<Rest extends unknown[]> {
  (statement: () => never, ...rest: Rest): void;
  (statement: () => PromiseLike<unknown>, ...rest: Rest): Promise<void>;
  (statement: () => unknown, ...rest: Rest): void;
}

/** The members that `expect` and `assert` type alike. */
interface CommonAssertions {
  lt: Ordering;
  le: Ordering;
  gt: Ordering;
  ge: Ordering;
  strCaseEq(actual: string, expected: string, message?: string): void;
  strCaseNe(actual: string, other: string, message?: string): void;
  /** Within 4 units in the last place, as 32-bit floats. */
  floatEq(actual: number, expected: number, message?: string): void;
  /** Within 4 units in the last place. */
  doubleEq(actual: number, expected: number, message?: string): void;
  near(actual: number, expected: number, maxError: number, message?: string): void;
  noThrow(statement: () => unknown, message?: string): void;
  /** On failure, prints each argument. */
  pred<Args extends unknown[]>(predicate: (...args: Args) => PredicateResult, ...args: NoInfer<Args>): void;
  /** Await it if `statement` is async. */
  noFatalFailure: FailureCheck<[message?: string]>;
  /** `statement` makes exactly one failure, a fatal one that contains `text`. Await it if `statement` is async. */
  fatalFailure: FailureCheck<[text: string, message?: string]>;
  /** `statement` makes exactly one failure, a non-fatal one that contains `text`. */
  nonFatalFailure: FailureCheck<[text: string, message?: string]>;
}

/** Each records a failure and goes on. */
export interface Expectations extends CommonAssertions {
  /** Takes a boolean or `{ ok, message }`. Any other value fails, truthy or not. */
  true(condition: PredicateResult, message?: string): void;
  false(condition: PredicateResult, message?: string): void;
  /** Deep, strict equality. */
  eq(actual: unknown, expected: unknown, message?: string): void;
  ne(actual: unknown, other: unknown, message?: string): void;
  /** Identity, by `Object.is`. */
  same(actual: unknown, expected: unknown, message?: string): void;
  that<T>(
    value: T,
    matcher: MatcherOrValue<NoInfer<T>> | AnyMatcherIfUnknown<NoInfer<T>>,
    message?: string,
  ): void;
  /** Gives what was thrown, if it passes. */
  throws<E = unknown>(
    statement: () => unknown,
    expected?: ErrorExpectation<E>,
    message?: string,
  ): E | undefined;
  /** Gives the reason, if it passes. */
  rejects<E = unknown>(
    promise: Awaitable<unknown>,
    expected?: ErrorExpectation<E>,
    message?: string,
  ): Promise<E | undefined>;
  /** Gives the value, if it passes. */
  resolves<T>(promise: Awaitable<T>, message?: string): Promise<T | undefined>;
}

/** Each ends the test on failure. */
export interface Assertions extends CommonAssertions {
  /** Takes a boolean or `{ ok, message }`. Any other value fails, truthy or not. */
  true(condition: PredicateResult, message?: string): asserts condition;
  false(condition: PredicateResult, message?: string): void;
  /** Deep, strict equality. */
  eq<T>(actual: unknown, expected: T, message?: string): asserts actual is T;
  ne<T>(actual: T, other: null, message?: string): asserts actual is Exclude<T, null>;
  ne<T>(actual: T, other: undefined, message?: string): asserts actual is Exclude<T, undefined>;
  ne(actual: unknown, other: unknown, message?: string): void;
  /** Identity, by `Object.is`. */
  same<T>(actual: unknown, expected: T, message?: string): asserts actual is T;
  that<T, Narrow>(value: T, matcher: TypeMatcher<Narrow>, message?: string): asserts value is T & Narrow;
  that<T>(
    value: T,
    matcher: MatcherOrValue<NoInfer<T>> | AnyMatcherIfUnknown<NoInfer<T>>,
    message?: string,
  ): void;
  /** Gives what was thrown. */
  throws<E = unknown>(statement: () => unknown, expected?: ErrorExpectation<E>, message?: string): E;
  /** Gives the reason. */
  rejects<E = unknown>(
    promise: Awaitable<unknown>,
    expected?: ErrorExpectation<E>,
    message?: string,
  ): Promise<E>;
  /** Gives the value. */
  resolves<T>(promise: Awaitable<T>, message?: string): Promise<T>;
}

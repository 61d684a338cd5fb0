import type { Matcher, MatcherOrValue } from '../matchers/matcher.js';
import type { Cardinality } from './cardinality.js';
import type { AnyFunction } from './model.js';
import type { Sequence } from './sequence.js';

/** Any function that could stand in for `F`. */
export type Action<F extends AnyFunction = AnyFunction> = (...args: Parameters<F>) => ReturnType<F>;

declare const EXPECTATION: unique symbol;

/** What `after` takes: an `expectCall` with any of its clauses. */
export interface Expectation {
  readonly [EXPECTATION]: true;
}

/** The clauses of an `expectCall`, in the order in which they must come. */
export interface ExpectationClauses<A extends unknown[], R> extends Expectation {
  /** Matches the arguments as one array. */
  with(matcher: Matcher<A>): this;
  times(cardinality: number | Cardinality): this;
  inSequence(...sequences: [Sequence, ...Sequence[]]): this;
  after(...earlier: (Expectation | Iterable<Expectation>)[]): this;
  willOnce(action: (...args: A) => R): this;
  willRepeatedly(action: (...args: A) => R): this;
  retiresOnSaturation(): this;
}

export interface DefaultClauses<A extends unknown[], R> {
  /** Matches the arguments as one array. */
  with(matcher: Matcher<A>): this;
  willByDefault(action: (...args: A) => R): void;
}

type Kind = 'expectCall' | 'onCall';

type Clauses<K extends Kind, A extends unknown[], R> = K extends 'expectCall'
  ? ExpectationClauses<A, R>
  : DefaultClauses<A, R>;

type Matchers<A extends unknown[]> = { [I in keyof A]: MatcherOrValue<A[I]> };

type Signature<K extends Kind, A extends unknown[], R> = (...matchers: Matchers<A>) => Clauses<K, A, R>;

/** A function with fewer than four overloads matches too: its first one is repeated. */
type Signatures<K extends Kind, F> = F extends {
  (...args: infer A1): infer R1;
  (...args: infer A2): infer R2;
  (...args: infer A3): infer R3;
  (...args: infer A4): infer R4;
}
  ? Signature<K, A1, R1> & Signature<K, A2, R2> & Signature<K, A3, R3> & Signature<K, A4, R4>
  : never;

type AnyArguments<K extends Kind, A extends unknown[], R> = {
  [C in Extract<keyof Clauses<K, A, R>, string>]: Clauses<K, A, R>[C];
};

type FunctionSelector<K extends Kind, F extends AnyFunction> = Signatures<K, F> &
  AnyArguments<K, Parameters<F>, ReturnType<F>>;

interface PropertySelector<K extends Kind, V> {
  get(): Clauses<K, [], V>;
  set(value: MatcherOrValue<V>): Clauses<K, [value: V], void>;
}

type MemberSelector<K extends Kind, V> = 0 extends 1 & V
  ? FunctionSelector<K, AnyFunction> & PropertySelector<K, V>
  : [NonNullable<V>] extends [AnyFunction]
    ? FunctionSelector<K, Extract<V, AnyFunction>> & PropertySelector<K, V>
    : PropertySelector<K, V>;

type Selector<K extends Kind, T> = unknown extends T
  ? T
  : T extends AnyFunction
    ? FunctionSelector<K, T>
    : { readonly [P in keyof T]-?: MemberSelector<K, T[P]> };

export type ExpectCall<T> = Selector<'expectCall', T>;
export type OnCall<T> = Selector<'onCall', T>;

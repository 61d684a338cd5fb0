import type { Location } from '../protocol/results.js';
import type { Scope } from '../record/scope.js';
import type { CallPattern } from './call-pattern.js';
import type { Expectation } from './expectation.js';
import type { Owner } from './owner.js';

// biome-ignore lint/suspicious/noExplicitAny: the one type that every function fits, and that fits every use
export type AnyFunction = (...args: any[]) => any;

export type Strictness = 'nice' | 'naggy' | 'strict';
export type Access = 'call' | 'get' | 'set';

export interface Mock {
  readonly name: string | undefined;
  readonly strictness: Strictness;
  readonly defaultAction: AnyFunction | undefined;
  /** The test that made it, if one did. */
  readonly maker: Owner | undefined;
  readonly methods: Method[];
  /** The owners that have set an expectation or a default on it. */
  readonly users: Owner[];
  /** The owners that have called `allowLeak` on it. */
  readonly leakedBy: Owner[];
  /** The owners of the calls that broke a rule since it was last verified. */
  readonly violators: Owner[];
  /** Violations that were thrown outside the runner, where the code under test may have caught them. */
  readonly thrown: string[];
}

/** A mock function, or a method, getter or setter of a mock object. */
export interface Method {
  readonly mock: Mock;
  readonly label: string;
  readonly access: Access;
  readonly real: AnyFunction | undefined;
  /** Oldest first, as are `defaults`. */
  readonly expectations: Expectation[];
  readonly defaults: Default[];
}

/** What an `onCall` sets. */
export interface Default {
  readonly owner: Owner;
  readonly location: Location | undefined;
  readonly pattern: CallPattern;
  readonly action: AnyFunction;
  /** A test's `verifyAndClear` hides a suite's default from that test alone, as it would in a forked copy. */
  readonly clearedBy: Owner[];
}

export interface Call {
  readonly method: Method;
  readonly caller: Scope | undefined;
  readonly self: unknown;
  readonly args: unknown[];
}

/** What stands behind a value that the user holds. */
export type Handle =
  | { readonly mock: Mock; readonly method: Method }
  | { readonly mock: Mock; readonly member: (key: string | symbol, access: Access) => Method };

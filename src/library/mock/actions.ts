import { currentScope, type Scope } from '../../common/record/scope.js';
import { badArgument, requireFunction } from '../matchers/factory.js';
import { argumentIndex, requireObject } from './action-input.js';
import type { AnyFunction } from './model.js';
import { testOf } from './owner.js';

const { apply } = Reflect;

export function returns(): () => undefined;
export function returns<R>(value: R): () => R;
export function returns(value?: unknown): () => unknown {
  return () => value;
}

export function returnArg<N extends number>(index: N): <A extends unknown[]>(...args: A) => A[N] {
  argumentIndex('returnArg', index);
  return (...args) => args[index];
}

/** A new instance for each call. */
export function returnNew<A extends unknown[], R>(Class: new (...args: A) => R, ...args: A): () => R {
  if (typeof Class !== 'function' || !Class.prototype) throw badArgument('returnNew', 'a class', Class);
  return () => new Class(...args);
}

/** Each of `values` in turn, and round again. */
export function returnRoundRobin<R>(values: readonly R[]): () => R {
  if (!Array.isArray(values) || values.length === 0) {
    throw badArgument('returnRoundRobin', 'an array of one value or more', values);
  }
  const copy = [...values];
  let afterSetUp = 0;
  // Each test goes on from where set-up stopped, whether or not it has a process to itself.
  const byTest = new WeakMap<Scope, number>();
  return () => {
    const test = testOf(currentScope());
    const turn = (test && byTest.get(test)) ?? afterSetUp;
    if (test) byTest.set(test, turn + 1);
    else afterSetUp++;
    return copy[turn % copy.length] as R;
  };
}

export function throws(error: unknown): () => never {
  return () => {
    throw error;
  };
}

export function resolves(): () => Promise<undefined>;
export function resolves<R>(value: R | PromiseLike<R>): () => Promise<R>;
export function resolves(value?: unknown): () => Promise<unknown> {
  return () => Promise.resolve(value);
}

/** The promise is made at the call, so an action that never runs leaves no unhandled rejection. */
export function rejects(error: unknown): () => Promise<never> {
  return () => Promise.reject(error);
}

function callable(api: string, target: unknown, key: PropertyKey | undefined): AnyFunction {
  if (key === undefined) {
    requireFunction(api, target);
    return target as AnyFunction;
  }
  const members = requireObject(api, target) as Record<PropertyKey, AnyFunction>;
  if (typeof members[key] !== 'function') throw badArgument(api, 'the name of a method of the object', key);
  return (...args) => apply(members[key] as AnyFunction, target, args);
}

/** Calls a function, or an object's method, with the call's arguments. A plain function does the former. */
export function invoke<F extends AnyFunction>(action: F): F;
export function invoke<K extends PropertyKey, T extends Record<K, AnyFunction>>(object: T, method: K): T[K];
export function invoke(target: unknown, key?: PropertyKey): AnyFunction {
  return callable('invoke', target, key);
}

export function invokeWithoutArgs<R>(action: () => R): () => R;
export function invokeWithoutArgs<K extends PropertyKey, T extends Record<K, () => unknown>>(
  object: T,
  method: K,
): () => ReturnType<T[K]>;
export function invokeWithoutArgs(target: unknown, key?: PropertyKey): AnyFunction {
  const action = callable('invokeWithoutArgs', target, key);
  return () => action();
}

/** Sets `target[key]` to `value`. */
export function assign<T extends object, K extends keyof T>(target: T, key: K, value: T[K]): () => void {
  requireObject('assign', target);
  return () => {
    target[key] = value;
  };
}

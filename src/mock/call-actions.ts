// Actions that work on the call itself: on its arguments, its defaults, or other actions.
import { badArgument } from '../matchers/factory.js';
import { printToString } from '../print/print.js';
import { argumentIndex, isObject, requireObject, toAction } from './action-input.js';
import { abandon, attachStep, perform, type Step, takeDefault } from './dispatch.js';
import type { AnyFunction, Call } from './model.js';

const { apply } = Reflect;

/** Parameters that have a `T` at position `N`. */
type ArgsWith<N extends number, T, Before extends unknown[] = []> = number extends N
  ? unknown[]
  : Before['length'] extends N
    ? [...Before, T, ...unknown[]]
    : ArgsWith<N, T, [...Before, unknown]>;

function fromStep(name: string, step: Step): AnyFunction {
  return attachStep(() => {
    throw new TypeError(
      `${name}(...) needs the mock's call. Give it to willOnce, willRepeatedly, willByDefault or doAll, ` +
        'and do not call it from a function.',
    );
  }, step);
}

function argument<T>(
  name: string,
  call: Call,
  index: number,
  wanted: string,
  fits: (v: unknown) => boolean,
): T {
  const value = call.args[index];
  if (fits(value)) return value as T;
  return abandon(
    call,
    `${name} needs argument #${index} to be ${wanted}, but it is ${printToString(value)}.`,
  );
}

/** Calls the callback at position `index` with `args`, and returns its result. */
export function invokeArgument<N extends number, A extends unknown[], R = undefined>(
  index: N,
  ...args: A
): (...args: ArgsWith<N, ((...args: A) => R) | null | undefined>) => R {
  argumentIndex('invokeArgument', index);
  const isFunction = (value: unknown): boolean => typeof value === 'function';
  return fromStep('invokeArgument', (call) =>
    argument<AnyFunction>('invokeArgument', call, index, 'a function', isFunction)(...args),
  );
}

/** Keeps the argument at position `index`: in `target[key]`, at the end of an array, or through a function. */
export function saveArg<N extends number, T extends object, K extends keyof T>(
  index: N,
  target: T,
  key: K,
): (...args: ArgsWith<N, T[K]>) => void;
export function saveArg<N extends number, T>(
  index: N,
  target: T[] | ((value: T) => unknown),
): (...args: ArgsWith<N, T>) => void;
export function saveArg(index: number, target: unknown, key?: PropertyKey): AnyFunction {
  argumentIndex('saveArg', index);
  if (key !== undefined) {
    const holder = requireObject('saveArg', target);
    return (...args) => {
      holder[key] = args[index];
    };
  }
  if (Array.isArray(target)) return (...args) => void target.push(args[index]);
  if (typeof target === 'function') return (...args) => void target(args[index]);
  throw badArgument('saveArg', 'an array, a function, or an object and a key', target);
}

/** Sets the field `key` of the argument at position `index`. */
export function setArgField<N extends number, K extends PropertyKey>(
  index: N,
  key: K,
  value: unknown,
): (...args: ArgsWith<N, { [P in K]?: unknown } | null | undefined>) => void {
  argumentIndex('setArgField', index);
  return fromStep('setArgField', (call) => {
    argument<Record<K, unknown>>('setArgField', call, index, 'an object', isObject)[key] = value;
  });
}

/** Copies `values` to the start of the array, typed array or Buffer at position `index`. */
export function setArrayArgument<N extends number>(
  index: N,
  values: Iterable<unknown>,
): (...args: ArgsWith<N, ArrayLike<unknown> | null | undefined>) => void {
  argumentIndex('setArrayArgument', index);
  if (!isObject(values) || !(Symbol.iterator in values)) {
    throw badArgument('setArrayArgument', 'an array or another iterable object', values);
  }
  const copy = [...values];
  const hasRoom = (value: unknown): boolean =>
    Array.isArray(value) || (ArrayBuffer.isView(value) && (value as Uint8Array).length >= copy.length);
  const wanted = `an array, or a typed array with room for ${copy.length}`;
  return fromStep('setArrayArgument', (call) => {
    Object.assign(argument<unknown[]>('setArrayArgument', call, index, wanted, hasRoom), copy);
  });
}

/** Does each action in turn, and returns the result of the last. */
export function doAll<A extends unknown[], R>(
  ...actions: [...((...args: NoInfer<A>) => unknown)[], (...args: NoInfer<A>) => R]
): (...args: A) => R {
  if (actions.length === 0) throw new TypeError('doAll takes at least 1 action, but got 0.');
  const checked = actions.map((action) => toAction('doAll', action));
  return fromStep('doAll', (call, asDefault) => {
    let result: unknown;
    for (const action of checked) result = perform(action, call, asDefault);
    return result;
  });
}

/** Does what the call would do with no action: the matching `onCall`, or else the mock's default. */
export function doDefault(): AnyFunction {
  return fromStep('doDefault', takeDefault);
}

/** Calls the implementation that the mock stands in for: the class's, the delegate's, or the function. */
export function callReal(): AnyFunction {
  return fromStep('callReal', (call) => {
    const { real, label } = call.method;
    if (real) return apply(real, call.self, call.args);
    const advice = 'Use mock(Class), mock.partial, mock.fn(real) or the option delegate.';
    return abandon(call, `callReal found no real implementation of ${label}. ${advice}`);
  });
}

export function ignoreResult<A extends unknown[]>(
  action: (...args: A) => unknown,
): (...args: A) => undefined {
  toAction('ignoreResult', action);
  return fromStep('ignoreResult', (call, asDefault) => void perform(action, call, asDefault));
}

function selecting(name: string, positions: readonly number[], action: unknown): AnyFunction {
  const indices = positions.map((index) => argumentIndex(name, index));
  const inner = toAction(name, action);
  return fromStep(name, (call, asDefault) =>
    perform(inner, { ...call, args: indices.map((index) => call.args[index]) }, asDefault),
  );
}

/** Does `action` with the argument at position `index` alone. */
export function withArg<N extends number, A extends unknown[], R>(
  index: N,
  action: (arg: NoInfer<A>[N]) => R,
): (...args: A) => R {
  return selecting('withArg', [index], action);
}

type Picked<A extends unknown[], I extends readonly number[]> = {
  -readonly [P in keyof I]: A[I[P] & number];
};

/** Does `action` with the arguments at `indices`, in that order. */
export function withArgs<const I extends readonly number[], A extends unknown[], R>(
  indices: I,
  action: (...args: Picked<NoInfer<A>, I>) => R,
): (...args: A) => R {
  if (!Array.isArray(indices)) throw badArgument('withArgs', 'an array of positions first', indices);
  return selecting('withArgs', indices, action);
}

export function withoutArgs<R>(action: () => R): () => R {
  return selecting('withoutArgs', [], action);
}

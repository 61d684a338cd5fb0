import { printToString } from '../../common/print/print.js';
import { badArgument } from '../matchers/factory.js';
import { argumentIndex, isObject, requireObject } from './action-input.js';
import { abandon, fromStep } from './dispatch.js';
import type { AnyFunction, Call } from './model.js';

/** Parameters that have a `T` at position `N`. */
type ArgsWith<N extends number, T, Before extends unknown[] = []> = number extends N
  ? unknown[]
  : Before['length'] extends N
    ? [...Before, T, ...unknown[]]
    : ArgsWith<N, T, [...Before, unknown]>;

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

/** Anything goes while the argument's type is not known, as for an action that is kept in a variable. */
type FieldOf<T, K> = unknown extends T ? unknown : K extends keyof NonNullable<T> ? NonNullable<T>[K] : never;

/** Sets the field `key` of the argument at position `index`. */
export function setArgField<N extends number, K extends PropertyKey, A extends unknown[]>(
  index: N,
  key: K,
  value: NoInfer<FieldOf<A[N], K>>,
): (...args: A) => void {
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

import { printToString } from '../../common/print/print.js';
import { badArgument } from '../matchers/factory.js';
import { wholeNumber } from './cardinality.js';
import type { AnyFunction } from './model.js';

const factoryNames = new WeakMap<object, string>();

/** Marks the functions of `module`, so that one given without its parentheses is not taken for an action. */
export function asActionFactories<T extends Record<string, AnyFunction>>(module: T): T {
  for (const [name, factory] of Object.entries(module)) factoryNames.set(factory, name);
  return module;
}

export function toAction(api: string, value: unknown): AnyFunction {
  if (typeof value !== 'function') {
    throw new TypeError(
      `${api} takes an action, but got ${printToString(value)}. To return a value, write returns(value).`,
    );
  }
  const name = factoryNames.get(value);
  if (name) throw new TypeError(`${name} makes an action, and was not called. Write ${name}(...).`);
  return value as AnyFunction;
}

export function argumentIndex(api: string, index: unknown): number {
  return wholeNumber(api, index, "an argument's position");
}

export function isObject(value: unknown): value is Record<PropertyKey, unknown> {
  return Object(value) === value;
}

export function requireObject(api: string, value: unknown): Record<PropertyKey, unknown> {
  if (isObject(value)) return value;
  throw badArgument(api, 'an object', value);
}

import { inspect } from 'node:util';
import { didYouMean } from '../../common/input/nearest.js';
import { UsageError } from '../../common/input/usage-error.js';
import type { Parser } from './values.js';

/** Checks a value from the config file. `key` is its place there, such as `environments[0].name`. */
export type Check<T> = (value: unknown, key: string) => T;

export function wrongType(key: string, expected: string, value: unknown): UsageError {
  const shown = inspect(value, { depth: 0, breakLength: Number.POSITIVE_INFINITY, maxStringLength: 60 });
  return new UsageError(`${key} must be ${expected}, but is ${shown}.`);
}

export function unknownKey(key: string, name: string, known: readonly string[]): UsageError {
  return new UsageError(`${key} has the unknown key ${JSON.stringify(name)}.${didYouMean(name, known)}`);
}

export const checkBoolean: Check<boolean> = (value, key) => {
  if (typeof value !== 'boolean') throw wrongType(key, 'true or false', value);
  return value;
};

export const checkObject: Check<Record<string, unknown>> = (value, key) => {
  if (typeof value !== 'object' || value === null || Array.isArray(value))
    throw wrongType(key, 'an object', value);
  if (value instanceof Promise) throw wrongType(key, 'an object (await the promise)', value);
  return value as Record<string, unknown>;
};

export function checkOptionalFunction(value: unknown, key: string): void {
  if (value !== undefined && typeof value !== 'function') throw wrongType(key, 'a function', value);
}

/** The value of the given type that the same setting's flag would accept. */
export function typed<T>(type: 'string' | 'number', parse: Parser<T>): Check<T> {
  return (value, key) => {
    if (typeof value !== type) throw wrongType(key, `a ${type}`, value);
    return parse(String(value), key);
  };
}

export function arrayOf<T>(check: Check<T>): Check<T[]> {
  return (value, key) => {
    if (!Array.isArray(value)) throw wrongType(key, 'an array', value);
    return Array.from(value, (item, index) => check(item, `${key}[${index}]`));
  };
}

export function oneOrMany<T>(check: Check<T>): Check<T[]> {
  return (value, key) => (Array.isArray(value) ? arrayOf(check)(value, key) : [check(value, key)]);
}

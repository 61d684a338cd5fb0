import { badArgument } from '../matchers/factory.js';
import { isObject } from './action-input.js';
import type { AnyFunction } from './model.js';
import { toDefaultAction } from './on-call.js';

export interface MockOptions {
  /** What messages call it. */
  name?: string;
  /** What a call does when no expectation or `onCall` gives it an action. Without it, it returns `undefined`. */
  defaultAction?: AnyFunction;
}

export interface ObjectMockOptions<T> extends MockOptions {
  /** A fake or a real object that does the work by default, and for `callReal`. */
  delegate?: Partial<T>;
  /** Plain values for the members that are not methods. */
  properties?: Partial<T>;
}

export type Options = ObjectMockOptions<object> & { args?: unknown[] };

const OPTIONS: Record<keyof Options, [string, (value: unknown) => boolean]> = {
  name: ['a string', (value) => typeof value === 'string'],
  defaultAction: ['an action', (value) => Boolean(toDefaultAction('defaultAction', value))],
  delegate: ['an object', isObject],
  properties: ['an object', isObject],
  args: ['an array', Array.isArray],
};

export function isPlain(value: unknown): value is object {
  return isObject(value) && [Object.prototype, null].includes(Object.getPrototypeOf(value));
}

export function readOptions(api: string, given: unknown = {}, ...extra: (keyof Options)[]): Options {
  const known = ['name', 'defaultAction', ...extra];
  const advice = api === 'mock' ? ' To wrap an object, write mock({ delegate: object }).' : '';
  if (!isPlain(given)) throw new TypeError(badArgument(api, 'an object of options', given).message + advice);
  for (const [key, value] of Object.entries(given)) {
    if (!known.includes(key)) {
      throw new TypeError(`${api} has no option ${key}. Its options are: ${known.join(', ')}.${advice}`);
    }
    const [wanted, fits] = OPTIONS[key as keyof Options];
    if (value !== undefined && !fits(value)) throw badArgument(`The option ${key}`, wanted, value);
  }
  return given;
}

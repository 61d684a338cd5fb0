import { checkOptions, type Rule, STRING } from '../../common/input/check-options.js';
import { badArgument } from '../matchers/factory.js';
import { isRootPrototype } from '../matchers/realms.js';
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

const RULES: Record<keyof Options, Rule> = {
  name: STRING,
  defaultAction: [(value) => Boolean(toDefaultAction('defaultAction', value)), 'an action'],
  delegate: [isObject, 'an object'],
  properties: [isObject, 'an object'],
  args: [Array.isArray, 'an array'],
};

export function isPlain(value: unknown): value is object {
  return isObject(value) && isRootPrototype(Object.getPrototypeOf(value) ?? Object.prototype);
}

export function readOptions(api: string, given: unknown = {}, ...extra: (keyof Options)[]): Options {
  const known = ['name', 'defaultAction', ...extra];
  const advice = api === 'mock' ? ' To wrap an object, write mock({ delegate: object }).' : '';
  if (!isPlain(given)) throw new TypeError(badArgument(api, 'an object of options', given).message + advice);
  return checkOptions(given, RULES, known, {
    unknown: (name) => `${api} has no option ${name}. Its options are: ${known.join(', ')}.${advice}`,
    invalid: (name, wanted, value) => badArgument(`The option ${name}`, wanted, value).message,
  });
}

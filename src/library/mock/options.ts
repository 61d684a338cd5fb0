import { ARRAY, checkOptions, type Shape, STRING, shape } from '../../common/input/shapes.js';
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

const SHAPES: Record<keyof Options, Shape<unknown>> = {
  name: STRING,
  defaultAction: shape('an action', (value) => Boolean(toDefaultAction('defaultAction', value))),
  delegate: shape('an object', isObject),
  properties: shape('an object', isObject),
  args: ARRAY,
};

export function isPlain(value: unknown): value is object {
  return isObject(value) && isRootPrototype(Object.getPrototypeOf(value) ?? Object.prototype);
}

export function readOptions(api: string, given: unknown = {}, ...extra: (keyof Options)[]): Options {
  const known = ['name', 'defaultAction', ...extra];
  const advice = api === 'mock' ? ' To wrap an object, write mock({ delegate: object }).' : '';
  if (!isPlain(given)) throw new TypeError(badArgument(api, 'an object of options', given).message + advice);
  return checkOptions(given, SHAPES, known, {
    unknown: (name) => `${api} has no option ${name}. Its options are: ${known.join(', ')}.${advice}`,
    invalid: ({ path, wanted, value }) => badArgument(`The option ${path}`, wanted, value).message,
  });
}

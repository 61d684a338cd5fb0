import { inspect } from 'node:util';
import { isRootPrototype } from '../matchers/realms.js';
import { dispatch } from './dispatch.js';
import type { Access, AnyFunction, Key, Method, Mock } from './model.js';
import { register } from './registry.js';

const { defineProperty } = Object;
const IDENTITY = Symbol('mock');
let made = 0;

export function labelOf({ name }: Mock, key: Key): string {
  if (typeof key === 'symbol') return `${name ?? ''}[${key.description}]`;
  return name ? `${name}.${key}` : key;
}

export function addMethod(mock: Mock, label: string, access: Access, real: AnyFunction | undefined): Method {
  const method: Method = { mock, label, access, real, expectations: [], defaults: [], unknown: undefined };
  mock.methods.push(method);
  return method;
}

export function printAs(target: object, text: string): void {
  defineProperty(target, inspect.custom, { value: () => text, configurable: true, writable: true });
}

/** Prints as `[mock Name]`, and differs from every other mock under any library's deep equality. */
export function markAsMock(target: object, { name }: Mock): void {
  printAs(target, name ? `[mock ${name}]` : '[mock]');
  defineProperty(target, IDENTITY, { value: ++made, enumerable: true, configurable: true });
}

/** The function that the code under test calls. */
export function functionFor(method: Method): AnyFunction {
  function mocked(this: unknown, ...args: unknown[]): unknown {
    return dispatch(method, this, args);
  }
  defineProperty(mocked, 'name', { value: method.label });
  // Express, Mocha and others choose how to call a function by its number of parameters.
  defineProperty(mocked, 'length', { value: method.real?.length ?? 0 });
  return register(mocked, { mock: method.mock, method });
}

/** The descriptor of `key`, whether `object` has it or inherits it. What every object has is left out. */
export function findDescriptor(object: object | undefined, key: PropertyKey): PropertyDescriptor | undefined {
  for (let holder = object; holder && !isRootPrototype(holder); holder = Object.getPrototypeOf(holder)) {
    const descriptor = Object.getOwnPropertyDescriptor(holder, key);
    if (descriptor) return descriptor;
  }
  return undefined;
}

export function isAccessor(descriptor: PropertyDescriptor): boolean {
  return !('value' in descriptor);
}

export function accessorMisuse(label: string): TypeError {
  return new TypeError(
    `${label} is an accessor, not a method. Follow its name with .get() or .set(matcher).`,
  );
}

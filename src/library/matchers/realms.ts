// jest runs each test file in a `vm` context, which has an Object, an Array and an Error of its own, while Node's
// functions go on making theirs. Such a set of built-ins is called a realm. In other runners there is mostly one.

import { isUnderOurRunner } from '../../common/protocol/process-kind.js';

const { getOwnPropertyDescriptor, getPrototypeOf, hasOwn } = Object;
const { apply } = Reflect;
const { toString: sourceOf } = Function.prototype;
export const NATIVE = /\{\s*\[native code\]\s*\}$/;

/** Whether it is the `Object.prototype` of any realm. */
export const isRootPrototype = (value: object): boolean =>
  getPrototypeOf(value) === null && hasOwn(value, 'isPrototypeOf');

/** For the prototype of a built-in class of any realm, the same class's in this one. Otherwise the prototype itself. */
export function localPrototype(prototype: object): object {
  const Class = getOwnPropertyDescriptor(prototype, 'constructor')?.value;
  if (typeof Class !== 'function' || !NATIVE.test(apply(sourceOf, Class, []))) return prototype;
  const Local = getOwnPropertyDescriptor(globalThis, Class.name)?.value;
  return typeof Local === 'function' && Local.prototype ? Local.prototype : prototype;
}

/** `instanceof`, except that in another runner a built-in class stands for its like in every realm. */
export function isInstance(value: unknown, Class: abstract new (...args: never[]) => unknown): boolean {
  if (value instanceof Class) return true;
  if (isUnderOurRunner() || Object(value) !== value || !Class.prototype) return false;
  const wanted = localPrototype(Class.prototype);
  for (let at = getPrototypeOf(value); at; at = getPrototypeOf(at))
    if (localPrototype(at) === wanted) return true;
  return false;
}

// Where a matcher is wanted, a plain value means equality. Other libraries, and some of our own assertions, take a
// RegExp or a class there as a pattern. Such a comparison could never match, so its negation could never fail.

import { types } from 'node:util';
import { printToString } from '../../common/print/print.js';
import { isInstance } from './realms.js';

const { isRegExp, isUint8Array } = types;
const { getOwnPropertyDescriptor, getPrototypeOf, keys, prototype: objectPrototype } = Object;
const { isArray } = Array;
const OriginalError = Error;

const MAX_DEPTH = 4;
const MAX_MEMBERS = 32;

let searchedText: string | undefined;

/** How many comparisons have been refused so far. A caller can tell by it why a matcher gave no verdict. */
export let refusals = 0;

export function countRefusal(): undefined {
  refusals++;
  return undefined;
}

/** For an assertion in which a string alone means a substring of `text`. Inside a matcher it does not. */
export function whileSearching<T>(text: unknown, action: () => T): T {
  const outer = searchedText;
  searchedText = typeof text === 'string' ? text : undefined;
  try {
    return action();
  } finally {
    searchedText = outer;
  }
}

/** The names in a literal that is small enough to have been written by hand. */
export function namesInLiteral(value: unknown): string[] {
  if (typeof value !== 'object' || value === null) return [];
  const isLiteral = isArray(value) ? value.length <= MAX_MEMBERS : getPrototypeOf(value) === objectPrototype;
  const names = isLiteral ? keys(value) : [];
  if (names.length > MAX_MEMBERS) names.length = MAX_MEMBERS;
  return names;
}

export const ownValue = (object: unknown, name: string): unknown =>
  getOwnPropertyDescriptor(object, name)?.value;

/** Whether `whyFutile` could have anything to say of it, short of a string. Most values are spared the look. */
export function holdsPattern(value: unknown, depth = MAX_DEPTH): boolean {
  if (typeof value === 'function' || isRegExp(value)) return true;
  const names = depth > 0 ? namesInLiteral(value) : [];
  for (let index = 0; index < names.length; index++)
    if (holdsPattern(ownValue(value, names[index] as string), depth - 1)) return true;
  return false;
}

function whyFunctionIsFutile(actual: unknown, expected: { name: string }): string {
  // A callback that is absent, or is another one, is simply unequal.
  if (actual === undefined || actual === null || typeof actual === 'function') return '';
  if (getOwnPropertyDescriptor(expected, 'prototype')?.writable === false)
    return `which is not a class (for an instance, use a(${expected.name}))`;
  // A function that was written in place is identical to nothing.
  return expected.name === '' ? 'which is not a function (for a predicate, use truly)' : '';
}

function whyStringIsFutile(actual: unknown, expected: string): string {
  if (isUint8Array(actual)) return 'which is bytes, not a string';
  const isAmbiguous = searchedText !== undefined && actual === searchedText && expected !== '';
  return isAmbiguous && searchedText?.includes(expected)
    ? `which contains it, but inside a matcher a string means equality (use hasSubstr(${printToString(expected)}))`
    : '';
}

/** For two values that are not equal: a clause that names the matcher that was meant, if one clearly was. */
export function whyFutile(actual: unknown, expected: unknown, depth = MAX_DEPTH): string {
  if (typeof expected === 'function') return whyFunctionIsFutile(actual, expected);
  if (typeof expected === 'string') return depth === MAX_DEPTH ? whyStringIsFutile(actual, expected) : '';
  if (isRegExp(expected)) {
    const isText = typeof actual === 'string' || isUint8Array(actual) || isInstance(actual, OriginalError);
    return isText ? `which is not a RegExp (to search it, use containsRegex(${expected}))` : '';
  }
  const names = depth > 0 && typeof actual === 'object' && actual !== null ? namesInLiteral(expected) : [];
  for (let index = 0; index < names.length; index++) {
    const name = names[index] as string;
    const part = ownValue(actual, name);
    const reason = whyFutile(part, ownValue(expected, name), depth - 1);
    if (reason) return `whose field \`${name}\` is ${printToString(part)}, ${reason}`;
  }
  return '';
}

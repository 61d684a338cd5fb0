import { isDeepStrictEqual as nodeIsDeepStrictEqual, types } from 'node:util';
import { elementsOf } from './iterate.js';

const isDeepStrictEqual = nodeIsDeepStrictEqual;
const { isMap, isSet, isWeakMap, isWeakSet, isProxy } = types;
const { getOwnPropertyDescriptor, getOwnPropertyNames, getPrototypeOf, is, keys } = Object;
const { isArray } = Array;
const OriginalDate = Date;
const { isView } = ArrayBuffer;
const objectPrototype = Object.prototype;

export const isPromise: (value: unknown) => value is Promise<unknown> = types.isPromise;

type Members = Record<PropertyKey, unknown>;

/** Nothing can be learnt of its contents, or not without using it up. */
function isOpaque(value: object): boolean {
  if (isPromise(value) || isWeakMap(value) || isWeakSet(value) || value instanceof WeakRef) return true;
  const iterates = Symbol.iterator in value || Symbol.asyncIterator in value;
  return iterates && typeof (value as Members).next === 'function';
}

function readGetter(object: object, name: string): unknown {
  try {
    const value = (object as Members)[name];
    return typeof value === 'object' || typeof value === 'function' ? undefined : value;
  } catch {
    return undefined;
  }
}

const gettersByPrototype = new WeakMap<object, string[]>();

function getterNames(prototype: object): string[] {
  const known = gettersByPrototype.get(prototype);
  if (known) return known;
  const getters: string[] = [];
  for (let owner = prototype; owner && owner !== objectPrototype; owner = getPrototypeOf(owner)) {
    const names = getOwnPropertyNames(owner);
    for (let index = 0; index < names.length; index++) {
      const name = names[index] as string;
      if (getOwnPropertyDescriptor(owner, name)?.get) getters[getters.length] = name;
    }
  }
  gettersByPrototype.set(prototype, getters);
  return getters;
}

/** For an instance whose state is all private, such as `Headers`: what its iterator and getters give away. */
function showsTheSame(a: object, b: object, walk: Walk): boolean {
  if (Symbol.iterator in a) {
    const left = elementsOf(a as unknown[]);
    const right = elementsOf(b as unknown[]);
    if (!isDeepStrictEqual(left, right) || !hiddenStateAgrees(left, right, walk)) return false;
  }
  const names = getterNames(getPrototypeOf(a) ?? objectPrototype);
  for (let index = 0; index < names.length; index++) {
    if (!is(readGetter(a, names[index] as string), readGetter(b, names[index] as string))) return false;
  }
  return true;
}

function collectionsAgree(a: Map<unknown, unknown> | Set<unknown>, b: typeof a, walk: Walk): boolean {
  let agree = true;
  a.forEach((value, key) => {
    if (!b.has(key)) agree &&= !isOpaque(key as object);
    else if (isMap(b)) agree &&= hiddenStateAgrees(value, (b as Map<unknown, unknown>).get(key), walk);
  });
  return agree;
}

interface Walk {
  visits: number;
  seen?: Map<object, Set<unknown>>;
}

/** Small values, which are most, end before this starts to pay for a record of where it has been. */
function wasVisited(a: object, b: unknown, walk: Walk): boolean {
  if (++walk.visits < 200) return false;
  walk.seen ??= new Map();
  const partners = walk.seen.get(a);
  if (partners?.has(b)) return true;
  walk.seen.set(a, (partners ?? new Set()).add(b));
  return false;
}

/** Node finds any two promises, iterators or `Headers` equal. This goes over what it has passed. */
function hiddenStateAgrees(a: unknown, b: unknown, walk: Walk): boolean {
  if (typeof a !== 'object' || a === null || a === b || typeof b !== 'object' || b === null) return true;
  if (wasVisited(a, b, walk)) return true;
  if (isArray(a)) {
    for (let index = 0; index < a.length; index++) {
      const item: unknown = a[index];
      if (typeof item === 'object' && !hiddenStateAgrees(item, (b as unknown[])[index], walk)) return false;
    }
    return true;
  }
  if (isView(a) || a instanceof OriginalDate || a instanceof RegExp) return true;
  const names = keys(a);
  if (getPrototypeOf(a) !== objectPrototype && !isProxy(a)) {
    if (isOpaque(a)) return false;
    if (isMap(a) || isSet(a)) return collectionsAgree(a as Set<unknown>, b as Set<unknown>, walk);
    if (names.length === 0) return showsTheSame(a, b, walk);
  }
  for (let index = 0; index < names.length; index++) {
    const name = names[index] as string;
    if (!hiddenStateAgrees((a as Members)[name], (b as Members)[name], walk)) return false;
  }
  return true;
}

/** Unordered matching compares each record with all the others, and most differ in their first field. */
function differsAtOnce(a: object, b: unknown): boolean {
  if (typeof b !== 'object' || b === null) return true;
  if (getPrototypeOf(a) !== objectPrototype || getPrototypeOf(b) !== objectPrototype) return false;
  for (const name in a) {
    const first = (a as Members)[name];
    return typeof first !== 'object' && !is(first, (b as Members)[name]);
  }
  return false;
}

export function deepEqual(a: unknown, b: unknown): boolean {
  if (typeof a !== 'object' || a === null) return is(a, b);
  if (a === b) return true;
  return !differsAtOnce(a, b) && isDeepStrictEqual(a, b) && hiddenStateAgrees(a, b, { visits: 0 });
}

// Node's deep equality tells an array that Node made from one that a test under jest made, by their prototypes alone.
import { isDeepStrictEqual, types } from 'node:util';
import { isUnderOurRunner } from '../../common/protocol/process-kind.js';
import { localPrototype } from './realms.js';

const { getOwnPropertyDescriptor, getPrototypeOf, ownKeys, setPrototypeOf } = Reflect;

/** Every object that the values lead to, without running any of the user's code. */
function objectsIn(values: unknown[]): Set<object> {
  const found = new Set<object>();
  const add = (value: unknown): void => {
    if (typeof value === 'object' && value !== null && !types.isProxy(value)) found.add(value);
  };
  values.forEach(add);
  for (const object of found) {
    if (ArrayBuffer.isView(object)) continue;
    for (const key of ownKeys(object)) add(getOwnPropertyDescriptor(object, key)?.value);
    if (types.isSet(object)) Set.prototype.forEach.call(object, add);
    if (types.isMap(object)) Map.prototype.forEach.call(object, (value, key) => [value, key].forEach(add));
  }
  return found;
}

/** The objects get this realm's prototypes for a moment. Copies would lose their private fields. */
function looksEqualInOneRealm(a: unknown, b: unknown): boolean {
  const locals = new Map<object, object>();
  const moved: [object, object][] = [];
  try {
    for (const object of objectsIn([a, b])) {
      const prototype = getPrototypeOf(object);
      if (!prototype) continue;
      const local = locals.get(prototype) ?? localPrototype(prototype);
      locals.set(prototype, local);
      if (local !== prototype && setPrototypeOf(object, local)) moved.push([object, prototype]);
    }
    return moved.length > 0 && isDeepStrictEqual(a, b);
  } finally {
    for (const [object, prototype] of moved) setPrototypeOf(object, prototype);
  }
}

/** Node's deep equality. In other runners, it disregards which realm an object is from. */
export const looksEqual: (a: unknown, b: unknown) => boolean = isUnderOurRunner()
  ? isDeepStrictEqual
  : (a, b) => isDeepStrictEqual(a, b) || looksEqualInOneRealm(a, b);

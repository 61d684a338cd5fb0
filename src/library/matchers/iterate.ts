import { types } from 'node:util';

const { isMap, isSet, isTypedArray } = types;
const { isArray } = Array;
const MAX_ELEMENTS = 10_000_000;

/** A one-shot iterator is read once. A second matcher would otherwise find it empty, and `each` would pass. */
const drained = new WeakMap<object, unknown[]>();

/** Undefined if `value` is not iterable. */
export function elementsOf<T>(value: Iterable<T>): readonly T[] | undefined {
  if (isArray(value)) return value;
  if (typeof value?.[Symbol.iterator] !== 'function') return undefined;
  const iterator = value[Symbol.iterator]();
  const known = drained.get(iterator);
  if (known) return known as T[];
  const elements: T[] = [];
  for (let step = iterator.next(); !step.done; step = iterator.next()) {
    if (elements.length === MAX_ELEMENTS && knownSize(value) === undefined) {
      throw new RangeError(`The iterator gave more than ${MAX_ELEMENTS} elements. Does it ever end?`);
    }
    elements[elements.length] = step.value;
  }
  drained.set(iterator, elements);
  return elements;
}

/** The size of a built-in container, without going through it. */
export function knownSize(value: unknown): number | undefined {
  if (typeof value === 'string' || isTypedArray(value)) return value.length;
  return isMap(value) || isSet(value) ? (value as Set<unknown>).size : undefined;
}

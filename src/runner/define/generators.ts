import { inspect } from 'node:util';

const MAX_VALUES = 1_000_000;

/** From `begin` up to, and not including, `end`. A negative step counts down. */
export function range(begin: number, end: number, step = 1): number[] {
  for (const [name, value] of Object.entries({ begin, end, step })) {
    if (!Number.isFinite(value))
      throw new TypeError(`The ${name} of range must be a finite number, not ${inspect(value)}.`);
  }
  if (step === 0) throw new RangeError('The step of range must not be 0.');
  const length = Math.max(Math.ceil((end - begin) / step), 0);
  if (length > MAX_VALUES)
    throw new RangeError(`range would give ${length} values, and the limit is ${MAX_VALUES}.`);
  // Rounding can put the last multiple on `end` itself.
  return Array.from({ length }, (_, index) => begin + index * step).filter(
    (value) => (end - value) * step > 0,
  );
}

export function bools(): boolean[] {
  return [false, true];
}

/** Every combination, as tuples. The last iterable varies fastest. */
export function combine<T extends unknown[]>(...iterables: { [K in keyof T]: Iterable<T[K]> }): T[] {
  if (iterables.length === 0) throw new TypeError('combine takes at least one iterable.');
  let tuples: unknown[][] = [[]];
  for (const iterable of iterables as Iterable<unknown>[]) {
    if (typeof iterable?.[Symbol.iterator] !== 'function')
      throw new TypeError(`combine takes iterables, not ${inspect(iterable)}.`);
    const values = [...iterable];
    tuples = tuples.flatMap((tuple) => values.map((value) => [...tuple, value]));
  }
  return tuples as T[];
}

import { badArgument } from '../matchers/factory.js';

/** How many calls an expectation allows. */
export interface Cardinality {
  /** Whether the expectation is met if the calls end at `count`. */
  isSatisfiedBy(count: number): boolean;
  /** Whether any call after `count` is one too many. */
  isSaturatedBy(count: number): boolean;
  /** Completes "Expected: to be …", such as "called an even number of times". */
  describe(): string;
  /** Bounds on the count, if known, for the warnings about too few or too many actions. */
  readonly min?: number;
  readonly max?: number;
}

function times(count: number): string {
  return count === 1 ? 'once' : count === 2 ? 'twice' : `${count} times`;
}

export function describeCount(count: number): string {
  return count === 0 ? 'never called' : `called ${times(count)}`;
}

class Range implements Cardinality {
  constructor(
    readonly min: number,
    readonly max: number,
  ) {}

  isSatisfiedBy(count: number): boolean {
    return this.min <= count && count <= this.max;
  }

  isSaturatedBy(count: number): boolean {
    return count >= this.max;
  }

  describe(): string {
    const { min, max } = this;
    if (min === max) return describeCount(min);
    if (max === Infinity) return min === 0 ? 'called any number of times' : `called at least ${times(min)}`;
    return min === 0 ? `called at most ${times(max)}` : `called between ${min} and ${max} times`;
  }
}

export function wholeNumber(api: string, value: unknown, what = 'a count'): number {
  if (Number.isSafeInteger(value) && (value as number) >= 0) return value as number;
  throw badArgument(api, `${what} that is a whole number, 0 or more`, value);
}

export function exactly(count: number): Cardinality {
  return new Range(wholeNumber('exactly', count), count);
}

export function atLeast(count: number): Cardinality {
  return new Range(wholeNumber('atLeast', count), Infinity);
}

export function atMost(count: number): Cardinality {
  return new Range(0, wholeNumber('atMost', count));
}

export function between(min: number, max: number): Cardinality {
  if (wholeNumber('between', min) <= (max === Infinity ? max : wholeNumber('between', max))) {
    return new Range(min, max);
  }
  throw new RangeError(
    `between(${min}, ${max}) has its bounds the wrong way round. The lower one goes first.`,
  );
}

export function anyNumber(): Cardinality {
  return new Range(0, Infinity);
}

export function toCardinality(value: unknown): Cardinality {
  if (typeof value === 'number') return exactly(wholeNumber('times', value));
  const custom = value as Cardinality;
  if (typeof value === 'function') {
    throw new TypeError(
      `times got the function ${value.name}, and not its result. Write ${value.name}(...).`,
    );
  }
  if (
    ![custom?.isSatisfiedBy, custom?.isSaturatedBy, custom?.describe].every((f) => typeof f === 'function')
  ) {
    const wanted = 'a number, or a cardinality with the methods isSatisfiedBy, isSaturatedBy and describe';
    throw badArgument('times', wanted, value);
  }
  return custom;
}

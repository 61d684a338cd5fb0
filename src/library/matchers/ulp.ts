import type { Verdict } from './matcher.js';

const { abs, fround } = Math;
const { isFinite: isFiniteNumber, isNaN: isNotANumber } = Number;
const MAX_ULPS = 4n;

export type Precision = 'float' | 'double';

let bytes: DataView | undefined;

/** Numbers the floats in order, with both zeros at 0. */
function ordinal(value: number, precision: Precision): bigint {
  bytes ??= new DataView(new ArrayBuffer(8));
  if (precision === 'double') bytes.setFloat64(0, abs(value));
  else bytes.setFloat32(0, abs(value));
  const magnitude = precision === 'double' ? bytes.getBigUint64(0) : BigInt(bytes.getUint32(0));
  return value < 0 ? -magnitude : magnitude;
}

/** How many units in the last place lie between two numbers, neither of them NaN. */
export function ulpDistance(a: number, b: number, precision: Precision): bigint {
  const difference = ordinal(a, precision) - ordinal(b, precision);
  return difference < 0n ? -difference : difference;
}

/** Rounding would make all the numbers beyond a float's range equal. */
export function fits(value: unknown, precision: Precision): value is number {
  if (typeof value !== 'number') return false;
  return precision === 'double' || !isFiniteNumber(value) || isFiniteNumber(fround(value));
}

export function kindFitting(precision: Precision): string {
  return precision === 'double' ? 'a number' : 'a number in the range of a 32-bit float';
}

export function almostEqual(a: unknown, b: unknown, precision: Precision): Verdict {
  if (!fits(a, precision) || !fits(b, precision)) return undefined;
  return a === b || (!isNotANumber(a) && !isNotANumber(b) && ulpDistance(a, b, precision) <= MAX_ULPS);
}

export const TOLERANCE = 'a tolerance of 0 or more';

export function isTolerance(value: unknown): value is number {
  return typeof value === 'number' && value >= 0;
}

export function isNear(a: number, b: number, maxError: number): boolean {
  return a === b || abs(a - b) <= maxError;
}

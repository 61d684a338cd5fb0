import { types } from 'node:util';

const { isDate } = types;
const { getTime } = Date.prototype;
const { apply } = Reflect;
const { isNaN: isNotANumber } = Number;

export type Ordered = number | bigint | string | Date;
export type Operator = '<' | '<=' | '>' | '>=';

function kindOf(value: unknown): string | undefined {
  if (typeof value === 'number') return isNotANumber(value) ? undefined : 'number';
  if (typeof value === 'bigint') return 'number';
  if (typeof value === 'string') return 'string';
  return isDate(value) && !isNotANumber(apply(getTime, value, [])) ? 'date' : undefined;
}

export const ORDERED = 'a number other than NaN, a bigint, a string or a valid Date';

export function isOrdered(value: unknown): value is Ordered {
  return kindOf(value) !== undefined;
}

/** Undefined where JavaScript would coerce: `null < 1` and `'2' > 1` are no evidence of anything. */
export function compare(a: unknown, operator: Operator, b: unknown): boolean | undefined {
  const kind = kindOf(a);
  if (kind === undefined || kind !== kindOf(b)) return undefined;
  const left = (kind === 'date' ? apply(getTime, a, []) : a) as number;
  const right = (kind === 'date' ? apply(getTime, b, []) : b) as number;
  if (operator === '<') return left < right;
  if (operator === '<=') return left <= right;
  return operator === '>' ? left > right : left >= right;
}

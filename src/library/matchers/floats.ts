import { printToString } from '../../common/print/print.js';
import { badArgument, requireCount } from './factory.js';
import { is, type Matcher, makeMatcher, type Verdict } from './matcher.js';
import { type Pair, relationMatcher } from './pairs.js';
import { almostEqual, fits, isNear, isTolerance, kindFitting, type Precision, TOLERANCE } from './ulp.js';

const { isNaN: isNotANumber } = Number;

type Closeness = (a: unknown, b: unknown) => Verdict;

function withNans(close: Closeness, nansAreEqual: boolean): Closeness {
  return (a, b) => (nansAreEqual && isNotANumber(a) && isNotANumber(b)) || close(a, b);
}

function closeTo(
  name: string,
  expected: unknown,
  precision: Precision,
  close: Closeness,
  bound = '',
): Matcher<number> {
  if (!fits(expected, precision)) throw badArgument(name, kindFitting(precision), expected);
  return makeMatcher<number>({
    judge: (value) => close(value, expected),
    describe(negated) {
      if (!isNotANumber(expected)) return `${is(negated)} approximately ${printToString(expected)}${bound}`;
      if (close(expected, expected)) return `${is(negated)} NaN`;
      return negated ? 'is anything' : 'never matches';
    },
    explain(value) {
      if (!fits(value, precision)) return `which is not ${kindFitting(precision)}`;
      const difference = value - expected;
      return difference ? `which is ${difference} from ${printToString(expected)}` : '';
    },
  });
}

export interface AlmostEqual {
  /** Compares the two numbers of a pair. */
  (): Matcher<Pair<number>>;
  (expected: number): Matcher<number>;
}

function byUlps(name: string, precision: Precision, nansAreEqual: boolean): AlmostEqual {
  const close = withNans((a, b) => almostEqual(a, b, precision), nansAreEqual);
  return ((...args: unknown[]): Matcher<never> => {
    requireCount(name, args, 0, 1);
    if (args.length === 0) return relationMatcher('an almost-equal pair', close);
    return closeTo(name, args[0], precision, close);
  }) as AlmostEqual;
}

export interface Near {
  /** Compares the two numbers of a pair. */
  (maxError: number): Matcher<Pair<number>>;
  (expected: number, maxError: number): Matcher<number>;
}

function byError(name: string, precision: Precision, nansAreEqual: boolean): Near {
  return ((...args: unknown[]): Matcher<never> => {
    requireCount(name, args, 1, 2);
    const maxError = args[args.length - 1];
    if (!isTolerance(maxError)) throw badArgument(name, TOLERANCE, maxError);
    const close = withNans(
      (a, b) => (fits(a, precision) && fits(b, precision) ? isNear(a, b, maxError) : undefined),
      nansAreEqual,
    );
    const bound = ` (absolute error <= ${maxError})`;
    if (args.length === 1) return relationMatcher(`an almost-equal pair${bound}`, close);
    return closeTo(name, args[0], precision, close, bound);
  }) as Near;
}

export const doubleEq: AlmostEqual = byUlps('doubleEq', 'double', false);
export const floatEq: AlmostEqual = byUlps('floatEq', 'float', false);
export const nanSensitiveDoubleEq: AlmostEqual = byUlps('nanSensitiveDoubleEq', 'double', true);
export const nanSensitiveFloatEq: AlmostEqual = byUlps('nanSensitiveFloatEq', 'float', true);
export const doubleNear: Near = byError('doubleNear', 'double', false);
export const floatNear: Near = byError('floatNear', 'float', false);
export const nanSensitiveDoubleNear: Near = byError('nanSensitiveDoubleNear', 'double', true);
export const nanSensitiveFloatNear: Near = byError('nanSensitiveFloatNear', 'float', true);

export function isNan(): Matcher<number> {
  return makeMatcher({
    judge: (value) => (typeof value === 'number' ? isNotANumber(value) : undefined),
    describe: (negated) => `${is(negated)} NaN`,
    explain: (value) => (typeof value === 'number' ? '' : 'which is not of type number'),
  });
}

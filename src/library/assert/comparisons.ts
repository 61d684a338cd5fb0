import { hang, printToString } from '../../common/print/print.js';
import { explainDifference, explainLargeDifference } from '../matchers/difference.js';
import { compareDeeply, deepEqual } from '../matchers/equality.js';
import { judgeEquality, whyIncomparable, whyNotPlain } from '../matchers/matcher.js';
import { compare, type Operator } from '../matchers/order.js';
import { equalIgnoringCase } from '../matchers/strings.js';
import {
  almostEqual,
  fits,
  isNear,
  isTolerance,
  kindFitting,
  type Precision,
  TOLERANCE,
  ulpDistance,
} from '../matchers/ulp.js';
import { type Call, type Complaint, misuse, wrongArgument } from './call.js';
import { evaluations, firstLineOf, lines, operand, repeatsValue } from './wording.js';

const { is } = Object;

/** Gets the call's first three arguments. */
export type Check = (call: Call, a: unknown, b: unknown, c: unknown) => Complaint | undefined;

function unequal(actual: unknown, expected: unknown, detail: () => string): Complaint {
  const entry = (source: string | undefined, value: unknown): string => {
    const printed = printToString(value);
    if (source === undefined || repeatsValue(source, printed)) return `  ${hang(printed, 2)}`;
    return `  ${hang(source, 2)}\n    Which is: ${hang(printed, 4)}`;
  };
  return (sources) =>
    lines(
      'Expected equality of these values:',
      entry(sources[0], actual),
      entry(sources[1], expected),
      detail(),
    );
}

function unrelated(a: unknown, operator: string, b: unknown, detail = '', qualifier = ''): Complaint {
  return (sources) =>
    lines(
      `Expected: (${operand(sources[0], a)}) ${operator} (${operand(sources[1], b)})${qualifier}, ` +
        `actual: ${printToString(a)} vs ${printToString(b)}`,
      detail,
    );
}

function incomparable(actual: unknown, expected: unknown): string {
  const reason = whyIncomparable(actual, expected) || whyIncomparable(expected, actual);
  return reason && `One of them ${reason.replace('which ', '')}.`;
}

export const eq: Check = (_call, actual, expected) => {
  if (deepEqual(actual, expected)) return undefined;
  const detail = (): string =>
    whyNotPlain(expected) ?? (incomparable(actual, expected) || explainDifference(actual, expected));
  return (sources) => {
    const large = whyNotPlain(expected) ? undefined : explainLargeDifference(actual, expected);
    if (!large) return unequal(actual, expected, detail)(sources);
    const names = ['actual', 'expected'].map(
      (name, index) => `  ${firstLineOf(sources[index] ?? `(${name})`)}`,
    );
    return lines('Expected equality of these values:', ...names, large);
  };
};

export const ne: Check = (call, actual, other) => {
  const problem = whyNotPlain(other);
  if (problem) return misuse(call, `would always pass: ${problem}`);
  if (judgeEquality(actual, other) === false && !whyIncomparable(other, actual)) return undefined;
  const isUnreadable = compareDeeply(actual, other) === undefined;
  const detail = isUnreadable ? explainDifference(actual, other) : incomparable(actual, other);
  return unrelated(actual, '!=', other, detail);
};

export const same: Check = (_call, actual, expected) => {
  if (is(actual, expected)) return undefined;
  return unequal(actual, expected, () =>
    deepEqual(actual, expected) ? 'They are equal, but not the same object.' : 'Comparing by identity',
  );
};

export function ordering(operator: Operator): Check {
  return (_call, actual, bound) => {
    const verdict = compare(actual, operator, bound);
    if (verdict) return undefined;
    const noOrder =
      'These have no order. Compare two numbers other than NaN, two strings or two valid Dates.';
    return unrelated(actual, operator, bound, verdict === undefined ? noOrder : '');
  };
}

export function ignoringCase(wantsEqual: boolean): Check {
  return (call, a, b) => {
    if (typeof a !== 'string') return wrongArgument(call, 'two strings', a);
    if (typeof b !== 'string') return wrongArgument(call, 'two strings', b);
    if (equalIgnoringCase(a, b) === wantsEqual) return undefined;
    return wantsEqual ? unequal(a, b, () => 'Ignoring case') : unrelated(a, '!=', b, '', ' (ignoring case)');
  };
}

export function withinUlps(precision: Precision): Check {
  return (call, a, b) => {
    if (!fits(a, precision)) return wrongArgument(call, `${kindFitting(precision)} first`, a);
    if (!fits(b, precision)) return wrongArgument(call, `${kindFitting(precision)} second`, b);
    if (almostEqual(a, b, precision)) return undefined;
    return unequal(a, b, () =>
      Number.isNaN(a) || Number.isNaN(b)
        ? 'NaN is not close to anything.'
        : `As ${precision}s they are ${ulpDistance(a, b, precision)} ULPs apart, and 4 are allowed.`,
    );
  };
}

export const near: Check = (call, a, b, maxError) => {
  if (typeof a !== 'number') return wrongArgument(call, 'a number first', a);
  if (typeof b !== 'number') return wrongArgument(call, 'a number second', b);
  if (!isTolerance(maxError)) return wrongArgument(call, `${TOLERANCE} third`, maxError);
  if (isNear(a, b, maxError)) return undefined;
  return (sources) =>
    `The difference between ${operand(sources[0], a)} and ${operand(sources[1], b)} is ${Math.abs(a - b)}, ` +
    `which exceeds ${operand(sources[2], maxError)}${evaluations(sources, [a, b, maxError])}`;
};

import { types } from 'node:util';
import { didYouMean } from '../../common/input/nearest.js';
import {
  BOOLEAN,
  checkOptions,
  FUNCTION,
  type Shape,
  STRING,
  STYLE,
  shape,
} from '../../common/input/shapes.js';
import { printToString } from '../../common/print/print.js';
import { isMatcher } from '../matchers/matcher.js';
import type { DeathOptions } from './types.js';

const isPattern = (value: unknown): boolean =>
  typeof value === 'string' || types.isRegExp(value) || isMatcher(value);
export const isRecord = (value: unknown): value is object =>
  Object.prototype.toString.call(value) === '[object Object]' && !Array.isArray(value);

const PATTERN = shape('a RegExp, a string or a matcher', isPattern);

const SHAPES: Record<keyof DeathOptions, Shape<unknown>> = {
  stderr: PATTERN,
  stdout: PATTERN,
  timeout: shape('a number of milliseconds', (value) => typeof value === 'number' && value >= 0),
  style: STYLE,
  earlierTests: BOOLEAN,
  env: shape('an object of variables', isRecord),
  cwd: shape('a path', (value) => typeof value === 'string' || value instanceof URL),
  stdin: shape('a string or bytes', (value) => typeof value === 'string' || types.isUint8Array(value)),
  tty: BOOLEAN,
  pipe: BOOLEAN,
  uncaught: BOOLEAN,
  interact: FUNCTION,
  message: STRING,
};

export function readOptions(given: unknown, owner: string, allowed = Object.keys(SHAPES)): DeathOptions {
  if (!isRecord(given))
    throw new TypeError(`${owner} takes an object of options, not ${printToString(given)}.`);
  return checkOptions(given, SHAPES, allowed, {
    unknown: (name) => `${owner} has no option "${name}".${didYouMean(name, allowed)}`,
    invalid: ({ path, wanted, value }) =>
      `The option ${path} of ${owner} must be ${wanted}, not ${printToString(value)}.`,
  });
}

/** The last argument of a death assertion, as options. */
export function readOutputArgument(output: unknown, owner: string): DeathOptions {
  if (output === undefined) return {};
  if (isPattern(output)) return { stderr: output as string };
  if (isRecord(output)) return readOptions(output, owner);
  const advice = typeof output === 'function' ? ' A predicate on the status goes with exit, not death.' : '';
  throw new TypeError(
    `${owner} takes a RegExp, a string, a matcher or options for the output, not ${printToString(output)}.${advice}`,
  );
}

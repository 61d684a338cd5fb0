import { types } from 'node:util';
import { BOOLEAN, checkOptions, type Rule, STRING, STYLE } from '../../common/input/check-options.js';
import { didYouMean } from '../../common/input/nearest.js';
import { printToString } from '../../common/print/print.js';
import { isMatcher } from '../matchers/matcher.js';
import type { DeathOptions } from './types.js';

const isPattern = (value: unknown): boolean =>
  typeof value === 'string' || types.isRegExp(value) || isMatcher(value);
const isRecord = (value: unknown): value is object =>
  Object.prototype.toString.call(value) === '[object Object]' && !Array.isArray(value);

const PATTERN: Rule = [isPattern, 'a RegExp, a string or a matcher'];

const RULES: Record<keyof DeathOptions, Rule> = {
  stderr: PATTERN,
  stdout: PATTERN,
  timeout: [(value) => typeof value === 'number' && value >= 0, 'a number of milliseconds'],
  style: STYLE,
  env: [isRecord, 'an object of variables'],
  cwd: [(value) => typeof value === 'string' || value instanceof URL, 'a path'],
  stdin: [(value) => typeof value === 'string' || types.isUint8Array(value), 'a string or bytes'],
  tty: BOOLEAN,
  uncaught: BOOLEAN,
  interact: [(value) => typeof value === 'function', 'a function'],
  message: STRING,
};

export function readOptions(given: unknown, owner: string, allowed = Object.keys(RULES)): DeathOptions {
  if (!isRecord(given))
    throw new TypeError(`${owner} takes an object of options, not ${printToString(given)}.`);
  return checkOptions(given, RULES, allowed, {
    unknown: (name) => `${owner} has no option "${name}".${didYouMean(name, allowed)}`,
    invalid: (name, wanted, value) =>
      `The option ${name} of ${owner} must be ${wanted}, not ${printToString(value)}.`,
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

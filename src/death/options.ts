import { types } from 'node:util';
import { didYouMean } from '../input/nearest.js';
import { isMatcher } from '../matchers/matcher.js';
import { printToString } from '../print/print.js';
import type { DeathOptions } from './types.js';

type Rule = [isValid: (value: unknown) => boolean, wanted: string];

const isPattern = (value: unknown): boolean =>
  typeof value === 'string' || types.isRegExp(value) || isMatcher(value);
const isRecord = (value: unknown): value is object =>
  Object.prototype.toString.call(value) === '[object Object]' && !Array.isArray(value);

const PATTERN: Rule = [isPattern, 'a RegExp, a string or a matcher'];
const BOOLEAN: Rule = [(value) => typeof value === 'boolean', 'true or false'];

const RULES: Record<keyof DeathOptions, Rule> = {
  stderr: PATTERN,
  stdout: PATTERN,
  timeout: [(value) => typeof value === 'number' && value >= 0, 'a number of milliseconds'],
  style: [
    (value) => value === 'auto' || value === 'fast' || value === 'threadsafe',
    "'auto', 'fast' or 'threadsafe'",
  ],
  env: [isRecord, 'an object of variables'],
  cwd: [(value) => typeof value === 'string' || value instanceof URL, 'a path'],
  stdin: [(value) => typeof value === 'string' || value instanceof Uint8Array, 'a string or bytes'],
  tty: BOOLEAN,
  uncaught: BOOLEAN,
  interact: [(value) => typeof value === 'function', 'a function'],
  message: [(value) => typeof value === 'string', 'a string'],
};

/** Throws a TypeError that names the option. Leaves out the undefined ones. */
export function checkOptions(
  given: unknown,
  owner: string,
  allowed: string[] = Object.keys(RULES),
): DeathOptions {
  if (!isRecord(given))
    throw new TypeError(`${owner} takes an object of options, not ${printToString(given)}.`);
  const entries = Object.entries(given);
  for (const [name, value] of entries) {
    if (!allowed.includes(name))
      throw new TypeError(`${owner} has no option "${name}".${didYouMean(name, allowed)}`);
    const [isValid, wanted] = RULES[name as keyof DeathOptions];
    if (value !== undefined && !isValid(value)) {
      throw new TypeError(`The option ${name} of ${owner} must be ${wanted}, not ${printToString(value)}.`);
    }
  }
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

/** The last argument of a death assertion, as options. */
export function readOutputArgument(output: unknown, owner: string): DeathOptions {
  if (output === undefined) return {};
  if (isPattern(output)) return { stderr: output as string };
  if (isRecord(output)) return checkOptions(output, owner);
  const advice = typeof output === 'function' ? ' A predicate on the status goes with exit, not death.' : '';
  throw new TypeError(
    `${owner} takes a RegExp, a string, a matcher or options for the output, not ${printToString(output)}.${advice}`,
  );
}

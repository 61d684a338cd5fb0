import { inspect } from 'node:util';
import { BOOLEAN, checkOptions, type Rule, STYLE } from '../../common/input/check-options.js';
import { adviceOnTestOption } from '../../common/input/habits.js';
import { didYouMean } from '../../common/input/nearest.js';
import type { NodeOptions } from './tree.js';

const RULES: Record<string, Rule> = {
  timeout: [(value) => typeof value === 'number' && value >= 0, 'a number of milliseconds, or 0 for none'],
  retries: [(value) => Number.isInteger(value) && (value as number) >= 0, 'a whole number from 0'],
  concurrent: BOOLEAN,
  style: STYLE,
  isolation: [(value) => value === 'test' || value === 'file', "'test' or 'file'"],
};

const ALLOWED = {
  hook: ['timeout'],
  test: ['timeout', 'retries', 'concurrent', 'style'],
  suite: Object.keys(RULES),
};

export function readOptions(kind: keyof typeof ALLOWED, title: string, given: unknown): NodeOptions {
  const owner = `the ${kind} "${title}"`;
  if (typeof given !== 'object' || given === null) {
    throw new TypeError(`The options of ${owner} must be an object, not ${inspect(given)}.`);
  }
  return checkOptions(given, RULES, ALLOWED[kind], {
    unknown: (name) =>
      `"${name}" is not an option of ${owner}.${name === 'isolation' ? ' Set it on a suite.' : (adviceOnTestOption(name) ?? didYouMean(name, ALLOWED[kind]))}`,
    invalid: (name, wanted, value) =>
      `The option ${name} of ${owner} must be ${wanted}, not ${inspect(value)}.`,
  });
}

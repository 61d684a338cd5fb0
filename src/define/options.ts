import { inspect } from 'node:util';
import { didYouMean } from '../input/nearest.js';
import type { NodeOptions } from './tree.js';

type Rule = [isValid: (value: unknown) => boolean, wanted: string];

const RULES: Record<string, Rule> = {
  timeout: [(value) => typeof value === 'number' && value >= 0, 'a number of milliseconds, or 0 for none'],
  retries: [(value) => Number.isInteger(value) && (value as number) >= 0, 'a whole number from 0'],
  concurrent: [(value) => typeof value === 'boolean', 'true or false'],
  style: [
    (value) => value === 'auto' || value === 'fast' || value === 'threadsafe',
    "'auto', 'fast' or 'threadsafe'",
  ],
  isolation: [(value) => value === 'test' || value === 'file', "'test' or 'file'"],
};

const ALLOWED = {
  hook: ['timeout'],
  test: ['timeout', 'retries', 'concurrent', 'style'],
  suite: Object.keys(RULES),
};

export function checkOptions(kind: keyof typeof ALLOWED, title: string, given: unknown): NodeOptions {
  const owner = `the ${kind} "${title}"`;
  if (typeof given !== 'object' || given === null) {
    throw new TypeError(`The options of ${owner} must be an object, not ${inspect(given)}.`);
  }
  for (const [name, value] of Object.entries(given)) {
    if (!ALLOWED[kind].includes(name)) {
      const advice = name === 'isolation' ? ' Set it on a suite.' : didYouMean(name, ALLOWED[kind]);
      throw new TypeError(`"${name}" is not an option of ${owner}.${advice}`);
    }
    const [isValid, wanted] = RULES[name] as Rule;
    if (value !== undefined && !isValid(value)) {
      throw new TypeError(`The option ${name} of ${owner} must be ${wanted}, not ${inspect(value)}.`);
    }
  }
  return { ...given };
}

import { inspect } from 'node:util';
import { adviceOnTestOption } from '../../common/input/habits.js';
import { didYouMean } from '../../common/input/nearest.js';
import { BOOLEAN, checkOptions, STYLE, shape } from '../../common/input/shapes.js';
import type { NodeOptions } from './tree.js';

const SHAPES = {
  timeout: shape(
    'a number of milliseconds, or 0 for none',
    (value) => typeof value === 'number' && value >= 0,
  ),
  retries: shape('a whole number from 0', (value) => Number.isInteger(value) && (value as number) >= 0),
  concurrent: BOOLEAN,
  style: STYLE,
  isolation: shape("'test' or 'file'", (value) => value === 'test' || value === 'file'),
};

const ALLOWED = {
  hook: ['timeout'],
  test: ['timeout', 'retries', 'concurrent', 'style'],
  suite: Object.keys(SHAPES),
};

export function readOptions(kind: keyof typeof ALLOWED, title: string, given: unknown): NodeOptions {
  const owner = `the ${kind} "${title}"`;
  if (typeof given !== 'object' || given === null) {
    throw new TypeError(`The options of ${owner} must be an object, not ${inspect(given)}.`);
  }
  return checkOptions(given, SHAPES, ALLOWED[kind], {
    unknown: (name) =>
      `"${name}" is not an option of ${owner}.${name === 'isolation' ? ' Set it on a suite.' : (adviceOnTestOption(name) ?? didYouMean(name, ALLOWED[kind]))}`,
    invalid: ({ path, wanted, value }) =>
      `The option ${path} of ${owner} must be ${wanted}, not ${inspect(value)}.`,
  });
}

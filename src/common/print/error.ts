import { types } from 'node:util';
import type { Origin } from '../record/failure.js';
import { parseStack } from '../record/stack.js';
import { diff } from './diff.js';
import { printToString, truncate } from './print.js';

const MAX_MESSAGE = 20_000;
const MAX_NESTED = 5;

export type ErrorDescription = Origin & { message: string };

type ThrownError = Error & {
  actual?: unknown;
  expected?: unknown;
  showDiff?: boolean;
  code?: unknown;
  errors?: unknown;
};

function isError(value: unknown): value is ThrownError {
  return types.isNativeError(value) || value instanceof Error;
}

/** node:assert puts a diff into its own message. chai and its kin leave that to the runner. */
function comparison({ actual, expected, showDiff, code }: ThrownError): string | undefined {
  return showDiff === false || code === 'ERR_ASSERTION' ? undefined : diff(actual, expected);
}

function nested(label: string, error: unknown, depth: number): string {
  const { message, stack } = describeError(error, depth + 1);
  const place = stack?.[0] === undefined ? '' : `\n  at ${stack[0]}`;
  return `${label}: ${message}${place}`.replaceAll('\n', '\n  ');
}

/** Any thrown value, with its causes, as a failure's text and place. */
export function describeError(error: unknown, depth = 0): ErrorDescription {
  if (!isError(error)) return { message: `A value that is not an error was thrown: ${printToString(error)}` };
  const message = String(error.message);
  const lines = [
    truncate(message === '' ? error.name : `${error.name}: ${message.trimEnd()}`, MAX_MESSAGE),
    comparison(error),
  ];
  if (depth < MAX_NESTED) {
    const errors = Array.isArray(error.errors) ? error.errors.slice(0, MAX_NESTED) : [];
    lines.push(...errors.map((inner) => nested('Includes', inner, depth)));
    if (error.cause !== undefined) lines.push(nested('Caused by', error.cause, depth));
  }
  // The message may quote another stack.
  const stack = typeof error.stack === 'string' ? error.stack : '';
  const { frames, locations } = parseStack(message.includes('\n') ? stack.replace(message, '') : stack);
  const location = locations.find(({ file }) => !/[\\/]node_modules[\\/]/.test(file)) ?? locations[0];
  return { message: lines.filter(Boolean).join('\n'), location, stack: frames };
}

// A test's errors on their way to the next worker. jest shows only their text.
import { printToString } from '../../../common/print/print.js';

const MOST_NESTED = 5;

export interface PackedError {
  message: string;
  stack: string;
  cause?: PackedError;
  errors?: PackedError[];
}

const framesOf = (place: unknown): string =>
  (place as Error | undefined)?.stack?.match(/\n\s+at .*/g)?.join('') ?? '';

/** `place` is an error that was made at the line to show. */
export const packedFrom = (message: string, place?: unknown): PackedError => ({
  message,
  stack: `Error: ${message}${framesOf(place)}`,
});

/** jest notes a failure as what was thrown, or as a pair of that and an error from where the test is defined. */
export function packError(noted: unknown, depth = 0): PackedError {
  const [thrown, place] = Array.isArray(noted) && depth === 0 ? noted : [noted];
  const { message, stack, cause, errors } = Object(thrown) as Partial<AggregateError>;
  if (typeof stack !== 'string')
    return packedFrom(message ? `${message}` : `thrown: ${printToString(thrown)}`, place);
  const inner = (each: unknown): PackedError => packError(each, depth + 1);
  const mayNest = depth < MOST_NESTED;
  return {
    message: `${message}`,
    stack,
    ...(mayNest && cause !== undefined && { cause: inner(cause) }),
    ...(mayNest && Array.isArray(errors) && { errors: errors.map(inner) }),
  };
}

export function unpackError({ message, stack, cause, errors }: PackedError): Error {
  const options = cause && { cause: unpackError(cause) };
  const error = errors
    ? new AggregateError(errors.map(unpackError), message, options)
    : new Error(message, options);
  error.stack = stack;
  return error;
}

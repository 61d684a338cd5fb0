import { resolve } from 'node:path';
import { printToString } from '../../common/print/print.js';
import type { Location, Part } from '../../common/protocol/results.js';
import { mustBeAwaited } from '../../common/record/awaited.js';
import { appendTraces, deliver } from '../../common/record/failure.js';
import { currentScope } from '../../common/record/scope.js';
import { callerLocation } from '../../common/record/stack.js';
import { withThrowing, withTrace } from '../../common/record/trace-context.js';
import { badArgument } from '../matchers/factory.js';
import { isThenable, originOf, recordFailure } from './call.js';
import { lines } from './wording.js';

function textOf(message: unknown): string {
  return typeof message === 'string' ? message : printToString(message);
}

function headed(heading: string, message: unknown): string {
  return lines(heading, message === undefined ? '' : textOf(message));
}

/** Records a success, which listeners hear. It does not make the test pass. */
export function succeed(message?: string): void {
  const text = appendTraces(headed('Succeeded', message));
  deliver({ type: 'success', message: text, location: callerLocation(succeed) });
}

/** Records a fatal failure and ends the test. */
export function fail(message?: string): never {
  return recordFailure(headed('Failed', message), true, originOf()) as never;
}

/** Records a failure and goes on. A relative `file` starts from the run's working folder. */
export function addFailure(message?: string, at?: Pick<Location, 'file' | 'line'>): void {
  const origin = originOf();
  let problem = '';
  if (typeof at?.file === 'string' && Number.isInteger(at.line) && at.line > 0) {
    origin.location = { file: resolve(currentScope()?.settings.root ?? '', at.file), line: at.line };
  } else if (at !== undefined) problem = badArgument('addFailure', '{ file, line } second', at).message;
  recordFailure(lines(headed('Failed', message), problem), false, origin);
}

function hasRecorded(type: Part['type']): boolean {
  return currentScope()?.hasRecorded(type) ?? false;
}

export function hasFatalFailure(): boolean {
  return hasRecorded('fatalFailure');
}

export function hasNonFatalFailure(): boolean {
  return hasRecorded('nonFatalFailure');
}

export function hasFailure(): boolean {
  return hasFatalFailure() || hasNonFatalFailure();
}

/** Adds `message` and this place to every failure that `action` makes, after an `await` too. */
export function trace<T>(message: unknown, action: () => T): T {
  if (typeof action !== 'function') throw badArgument('trace', 'a message and then a function', action);
  const location = callerLocation(trace);
  const result = withTrace({ message: textOf(message), location }, action);
  if (!isThenable(result)) return result;
  return mustBeAwaited('trace', Promise.resolve(result), () => ({ location })) as T;
}

/**
 * Gives a function within which a failed assertion throws and records nothing, until it has returned or its promise has
 * settled. It is for libraries that call a check again and again, and expect it to throw.
 */
export function throwOnFailure<This, Args extends unknown[], Result>(
  check: (this: This, ...args: Args) => Result,
): (this: This, ...args: Args) => Result {
  if (typeof check !== 'function') throw badArgument('throwOnFailure', 'a function', check);
  function throwingCheck(this: This, ...args: Args): Result {
    const throwing = { isOpen: true };
    const close = (): void => {
      throwing.isOpen = false;
    };
    let isAsync = false;
    try {
      const result = withThrowing(throwing, () => Reflect.apply(check, this, args));
      isAsync = isThenable(result);
      return isAsync ? (Promise.resolve(result).finally(close) as Result) : result;
    } finally {
      if (!isAsync) close();
    }
  }
  // Runners and frameworks choose how to call a function by its number of parameters.
  return Object.defineProperty(throwingCheck, 'length', { value: check.length });
}

type Identical<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;

/** Compiles only if `A` and `B` are the same type. It does nothing at run time. */
export function staticAssertTypeEq<A, B>(
  ..._: Identical<A, B> extends true ? [] : [typesDiffer: never]
): true {
  return true;
}

import { countOf, printToString } from '../../common/print/print.js';
import type { Location } from '../../common/protocol/results.js';
import { mustBeAwaited } from '../../common/record/awaited.js';
import {
  AssertionFailure,
  appendTraces,
  captureOrigin,
  deliver,
  type Origin,
  reportFailure,
  SkipSignal,
  UnrecordedFailure,
  withStack,
} from '../../common/record/failure.js';
import { callSites, firstUserLocation } from '../../common/record/stack.js';
import { activeContext } from '../../common/record/trace-context.js';
import { argumentSources } from './source.js';

const { isArray } = Array;

/** The source text of each argument, where it is known. */
export type Sources = readonly (string | undefined)[];

/** Builds a failure's message. A check that passes returns none. */
export type Complaint = (sources: Sources) => string;

/** One use of an assertion. */
export interface Call {
  name: string;
  fatal: boolean;
  args: readonly unknown[];
  /** What the user has called, where that is not a member of `expect` or `assert`. */
  label?: string;
  /** The text of the arguments, where they are not those of a call to `name`. */
  findSources?(location: Location): Sources;
  /** The user's own message. */
  note?: string | undefined;
  /** Kept by an assertion that may fail after its caller's frame is gone. */
  sites?: NodeJS.CallSite[];
}

export function labelOf({ fatal, name, label }: Call): string {
  return label ?? `${fatal ? 'assert' : 'expect'}.${name}`;
}

/** What a failed `assert` or a `skip` throws is no error of the code under test, and must go on unwinding. */
export function rethrowControlFlow(thrown: unknown): void {
  if (thrown instanceof AssertionFailure || thrown instanceof SkipSignal) throw thrown;
}

export function originOf(sites: NodeJS.CallSite[] = callSites(100)): Origin {
  try {
    const origin = captureOrigin(sites);
    // A stub in place of an array method may have returned anything.
    return isArray(origin.stack) ? origin : { location: origin.location };
  } catch {
    // The test has replaced a built-in that this needs.
    try {
      return { location: firstUserLocation(sites) };
    } catch {
      return {};
    }
  }
}

/** `reportFailure`, which still records when the test has broken what traces are printed with. */
export function recordFailure(message: string, fatal: boolean, origin: Origin): void {
  if (activeContext().throwing?.isOpen)
    throw withStack(new UnrecordedFailure(appendTraces(message)), origin.stack);
  try {
    reportFailure(message, fatal, origin);
  } catch (error) {
    rethrowControlFlow(error);
    const recorded = deliver({ type: fatal ? 'fatalFailure' : 'nonFatalFailure', message, ...origin });
    if (fatal || !recorded) throw new AssertionFailure(message);
  }
}

function messageFor(call: Call, complaint: Complaint, { location }: Origin): string {
  try {
    if (!location) return complaint([]);
    return complaint(call.findSources?.(location) ?? argumentSources(location, call.name, call.args.length));
  } catch (error) {
    let message = `${labelOf(call)} failed, and building its message threw ${printToString(error)}. Its arguments:`;
    for (let index = 0; index < call.args.length; index++)
      message += `\n  ${printToString(call.args[index])}`;
    return message;
  }
}

export function complain(call: Call, complaint: Complaint): undefined {
  const origin = originOf(call.sites);
  const message = messageFor(call, complaint, origin);
  recordFailure(call.note ? `${message}\n${call.note}` : message, call.fatal, origin);
  return undefined;
}

/** A complaint about the way the assertion was called. `problem` goes after its name. */
export function misuse(call: Call, problem: string): Complaint {
  return () => `${labelOf(call)} ${problem}`;
}

export function wrongArgument(call: Call, wanted: string, given: unknown, advice = ''): Complaint {
  return misuse(call, `takes ${wanted}, but got ${printToString(given)}.${advice && ` ${advice}`}`);
}

/** For an error from a getter, a predicate or a matcher. */
export function undecided(call: Call, error: unknown): Complaint {
  rethrowControlFlow(error);
  return misuse(call, `could not decide, because its check threw ${printToString(error)}`);
}

/** Counts the arguments and takes the message. Anything else there was meant as a check, and would be ignored. */
export function takeArguments(call: Call, required: number, messageIndex: number): Complaint | undefined {
  const { args } = call;
  if (args.length < required) {
    return misuse(call, `needs ${countOf(required, 'argument')}, but got ${args.length}.`);
  }
  if (args.length <= messageIndex) return undefined;
  if (args.length > messageIndex + 1) {
    return misuse(call, `takes at most ${messageIndex + 1} arguments, but got ${args.length}.`);
  }
  const note = args[messageIndex];
  if (note !== undefined && typeof note !== 'string') {
    return wrongArgument(call, `a string as its message, in place ${messageIndex + 1}`, note);
  }
  call.note = note;
  return undefined;
}

/** Call it before the assertion returns, while the caller is on the stack. */
export function finishLater<T>(call: Call, work: () => Promise<T>): Promise<T> {
  call.sites ??= callSites(30);
  return mustBeAwaited(labelOf(call), work(), () => originOf(call.sites));
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';
}

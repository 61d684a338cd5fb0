import { relative } from 'node:path';
import type { Location, Part } from '../protocol/results.js';
import { currentScope } from './scope.js';
import { callSites, firstUserLocation, userFrames } from './stack.js';
import { activeContext } from './trace-context.js';

/** Unwinds the test after a fatal failure. The failure is already recorded, so catching this hides nothing. */
export class AssertionFailure extends Error {
  override readonly name = 'AssertionError';
}

/** What a failed assertion throws within `throwOnFailure`. It is not recorded, and so is an error like any other. */
export class UnrecordedFailure extends Error {
  override readonly name = 'AssertionError';
}

/** Unwinds the test after `skip`, which is already recorded. */
export class SkipSignal extends Error {
  override readonly name = 'SkipSignal';
}

/** Where a failure belongs, when that is not where it is reported from. */
export interface Origin {
  location?: Location | undefined;
  stack?: string[] | undefined;
}

export function captureOrigin(sites: NodeJS.CallSite[] = callSites(100)): Origin {
  return { location: firstUserLocation(sites), stack: userFrames(sites) };
}

export function formatLocation({ file, line }: Location): string {
  return `${relative(currentScope()?.settings.root ?? process.cwd(), file)}:${line}`;
}

/** Goes before a message that has no place of its own, such as a warning. */
export function at(location: Location | undefined): string {
  return location ? `${formatLocation(location)}: ` : '';
}

export function appendTraces(message: string): string {
  const { traces } = activeContext();
  if (traces.length === 0) return message;
  const lines = traces.map((trace) =>
    trace.location ? `  ${formatLocation(trace.location)}: ${trace.message}` : `  ${trace.message}`,
  );
  return `${message}\nTrace:\n${lines.join('\n')}`;
}

/** Hands a part to the interceptors, then to the scope. False if nobody took it: we are outside the runner. */
export function deliver(part: Part): boolean {
  const { interceptors } = activeContext();
  for (let index = 0; index < interceptors.length; index++) {
    if (interceptors[index]?.(part)) return true;
  }
  const scope = currentScope();
  scope?.record(part);
  return scope !== undefined;
}

/** For a failure that only its error tells of. Its stack has to start at the test's line, though that may have been left long ago. */
export function withStack<Failure extends Error>(error: Failure, stack: string[] = []): Failure {
  if (stack.length > 0) error.stack = [`${error.name}: ${error.message}`, ...stack].join('\n    at ');
  return error;
}

/** Records a failure. It throws if the failure is fatal, and outside the runner. */
export function reportFailure(message: string, fatal: boolean, origin: Origin = captureOrigin()): void {
  const part: Part = {
    type: fatal ? 'fatalFailure' : 'nonFatalFailure',
    message: appendTraces(message),
    location: origin.location,
    stack: origin.stack,
  };
  const recorded = deliver(part);
  const throwOnFailure = currentScope()?.settings.throwOnFailure && activeContext().interceptors.length === 0;
  if (!recorded) throw withStack(new AssertionFailure(part.message), part.stack);
  if (fatal || throwOnFailure) throw new AssertionFailure(part.message);
}

import { adviceOnGlobal } from '../../common/input/habits.js';
import { describeError } from '../../common/print/error.js';
import type { Part } from '../../common/protocol/results.js';
import { AssertionFailure, SkipSignal } from '../../common/record/failure.js';
import type { Scope } from '../../common/record/scope.js';
import { withOriginals } from '../../system/node/originals.js';

function adviceOn(error: unknown): string {
  const name =
    error instanceof ReferenceError ? /^(\w+) is not defined$/.exec(error.message)?.[1] : undefined;
  const advice = name && adviceOnGlobal(name);
  return advice ? `\n${advice.trim()}` : '';
}

/** The failure that a thrown value amounts to. None if it only unwinds what `scope` has already recorded. */
export function toFailure(error: unknown, scope: Scope, lead: string): Part | undefined {
  const failed = scope.hasRecorded('fatalFailure') || scope.hasRecorded('nonFatalFailure');
  try {
    if (error instanceof AssertionFailure && failed) return undefined;
    if (error instanceof SkipSignal && (failed || scope.hasRecorded('skip'))) return undefined;
    const { message, location, stack } = withOriginals(() => describeError(error));
    return {
      type: 'fatalFailure',
      message: lead + message + withOriginals(() => adviceOn(error)),
      location,
      stack,
    };
  } catch {
    return { type: 'fatalFailure', message: `${lead}A value was thrown that cannot be printed.` };
  }
}

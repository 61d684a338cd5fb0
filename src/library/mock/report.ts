import type { MockVerbosity } from '../../common/protocol/settings.js';
import { AssertionFailure, appendTraces, captureOrigin, reportFailure } from '../../common/record/failure.js';
import { currentScope, type Scope } from '../../common/record/scope.js';
import { activeContext } from '../../common/record/trace-context.js';
import { wrongActionCount } from './messages.js';
import type { Call, Expectation, Method, Owner } from './model.js';
import { addFor } from './owner.js';

// A loop that makes the same wrong call a million times must not keep a million messages.
const MAX_FAILURES = 20;
const MAX_WARNINGS = 5;

let verbosityOutside: MockVerbosity | undefined;

export function verbosity(scope: Scope | undefined): MockVerbosity {
  if (scope) return scope.settings.mockVerbosity;
  verbosityOutside ??=
    (['info', 'error'] as const).find((v) => v === globalThis.process.env.GMOCK_VERBOSE) ?? 'warning';
  return verbosityOutside;
}

export function inform(text: string): void {
  process.stdout.write(`${text}\n`);
}

export function warn(scope: Scope | undefined, text: string): void {
  if (verbosity(scope) === 'error') return;
  if (scope) scope.warn(text);
  else process.stderr.write(`deathtest/mock warning: ${text}\n`);
}

export function checkActionCount(expectation: Expectation): void {
  expectation.actionsAreChecked = true;
  const problem = expectation.cardinalityIsInferred ? undefined : wrongActionCount(expectation);
  if (problem) warn(expectation.owner.scope, problem);
}

const tallies = new WeakMap<object, WeakMap<Method, { failures: number; warnings: number }>>();

function tallyOf({ method, caller }: Call): { failures: number; warnings: number } {
  const key = caller ?? method.mock;
  const byMethod = tallies.get(key) ?? new WeakMap();
  const tally = byMethod.get(method) ?? { failures: 0, warnings: 0 };
  tallies.set(key, byMethod.set(method, tally));
  return tally;
}

export function warnOfCall(call: Call, describe: () => string): void {
  const level = verbosity(call.caller);
  if (level === 'error') return;
  const count = level === 'info' ? 0 : ++tallyOf(call).warnings;
  if (count > MAX_WARNINGS) return;
  const note = `\nFurther warnings about ${call.method.label} are left out. --gmock_verbose=info shows them.`;
  warn(call.caller, describe() + (count === MAX_WARNINGS ? note : ''));
}

/** Fails the test of `owner`, whose call this is. `fatal` is for a call that cannot go on. */
export function failCall(call: Call, owner: Owner, describe: () => string, fatal = false): void {
  const { method, caller } = call;
  const { violators, thrown } = method.mock;
  if (!violators.includes(owner)) addFor(owner, violators, owner);
  const goesToTest = caller && activeContext().interceptors.length === 0;
  const count = goesToTest && !fatal && !caller.settings.throwOnFailure ? ++tallyOf(call).failures : 0;
  if (count > MAX_FAILURES) return;
  const message =
    describe() + (count === MAX_FAILURES ? `\nFurther failures of ${method.label} are left out.` : '');
  if (caller && caller !== currentScope()) {
    caller.record({ type: 'nonFatalFailure', message: appendTraces(message), ...captureOrigin() });
    if (fatal) throw new AssertionFailure(message);
    return;
  }
  try {
    reportFailure(message, fatal);
  } catch (error) {
    if (!caller && thrown.length < MAX_FAILURES) thrown.push(message);
    throw error;
  }
}

// The path of a call to a mock. A call that matches builds no text and keeps nothing.

import { printToString } from '../../common/print/print.js';
import { AssertionFailure, at } from '../../common/record/failure.js';
import { callerLocation } from '../../common/record/stack.js';
import { refusals } from '../matchers/futility.js';
import { row } from './call-pattern.js';
import { ownerOf } from './lifetime.js';
import * as messages from './messages.js';
import type { AnyFunction, Call, Default, Expectation, Method } from './model.js';
import { anyAppliesTo, appliesTo, callerOf } from './owner.js';
import { checkActionCount, failCall, inform, verbosity, warnOfCall } from './report.js';

const { apply } = Reflect;
const IN_CALL = Symbol('in call');

/** An action that needs more than the arguments. `asDefault` is set within a default action. */
type Step = (call: Call, asDefault: boolean) => unknown;

export function fromStep(name: string, step: Step): AnyFunction {
  const action = (): never => {
    throw new TypeError(
      `${name}(...) needs the mock's call. Give it to willOnce, willRepeatedly, willByDefault or doAll, ` +
        'and do not call it from a function.',
    );
  };
  return Object.defineProperty(action, IN_CALL, { value: step });
}

export function stepOf(action: AnyFunction): Step | undefined {
  return (action as { [IN_CALL]?: Step })[IN_CALL];
}

export function perform(action: AnyFunction, call: Call, asDefault: boolean): unknown {
  const step = stepOf(action);
  return step ? step(call, asDefault) : apply(action, call.self, call.args);
}

function fail(call: Call, describe: () => string, fatal = false): void {
  failCall(call, ownerOf(call.caller), describe, fatal);
}

/** Ends a call that cannot go on. The failure stands even if the code under test catches the error. */
export function abandon(call: Call, reason: string): never {
  fail(call, () => `${reason}\n${messages.callRow(call)}`, true);
  throw new TypeError(reason);
}

function abandonForMatcher(call: Call, error: unknown): never {
  if (error instanceof AssertionFailure) throw error;
  return abandon(call, `A matcher or a cardinality threw ${printToString(error)}`);
}

export function isInForce({ owner, clearedBy }: Default, caller: Call['caller']): boolean {
  return appliesTo(owner, caller) && !anyAppliesTo(clearedBy, caller);
}

function findDefault(call: Call): Default | undefined {
  const { defaults } = call.method;
  try {
    for (let index = defaults.length - 1; index >= 0; index--) {
      const entry = defaults[index] as Default;
      if (isInForce(entry, call.caller) && entry.pattern.matches(call.args)) return entry;
    }
    return undefined;
  } catch (error) {
    return abandonForMatcher(call, error);
  }
}

function performDefault(call: Call): unknown {
  const action = findDefault(call)?.action ?? call.method.mock.defaultAction;
  return action && perform(action, call, true);
}

export function takeDefault(call: Call, asDefault: boolean): unknown {
  return asDefault ? abandon(call, 'doDefault() cannot be part of a default action.') : performDefault(call);
}

function outcomeOf(call: Call): string {
  return messages.fallback(call, findDefault(call));
}

/** An expectation that needs calls fails by itself if none can match it. One that only forbids them would pass. */
function checkRefusal(call: Call, expectation: Expectation): void {
  if (!expectation.onlyForbids || !expectation.pattern.isRefusedBy(call.args)) return;
  const lead = `Whether this call is one that ${messages.cite(expectation)} limits cannot be told.`;
  fail(call, () =>
    [lead, messages.callRow(call), ...expectation.pattern.explainMismatch(call.args)].join('\n'),
  );
}

function findExpectation(call: Call): Expectation | 'unexpected' | 'uninteresting' {
  const { expectations } = call.method;
  let miss: 'unexpected' | 'uninteresting' = 'uninteresting';
  try {
    for (let index = expectations.length - 1; index >= 0; index--) {
      const expectation = expectations[index] as Expectation;
      if (!appliesTo(expectation.owner, call.caller)) continue;
      const before = refusals;
      if (expectation.accepts(call.args)) return expectation;
      if (refusals > before) checkRefusal(call, expectation);
      miss = 'unexpected';
    }
    return miss;
  } catch (error) {
    return abandonForMatcher(call, error);
  }
}

function reportUninteresting(call: Call): void {
  const { strictness } = call.method.mock;
  if (strictness === 'nice' && verbosity(call.caller) !== 'info') return;
  const describe = (): string => messages.uninteresting(call, outcomeOf(call));
  const locate = (): string => at(callerLocation()) + describe();
  if (strictness === 'strict')
    fail(call, () => `${describe()}\nThe mock is strict: each call needs an expectCall.`);
  else if (strictness === 'nice') inform(locate());
  else warnOfCall(call, () => `${locate()}\nIf such calls do not matter, make the mock with mock.nice.`);
}

function reportUnexpected(call: Call): void {
  const tried = call.method.expectations.filter(({ owner }) => appliesTo(owner, call.caller));
  fail(call, () => {
    const outcome = outcomeOf(call);
    try {
      return messages.unexpected(call, outcome, tried);
    } catch (error) {
      return abandonForMatcher(call, error);
    }
  });
}

function countWithinLimit(call: Call, expectation: Expectation): boolean {
  try {
    return expectation.countCall();
  } catch (error) {
    return abandonForMatcher(call, error);
  }
}

function reportExcess(call: Call, expectation: Expectation): void {
  fail(call, () => messages.excessive(call, outcomeOf(call), expectation));
}

function warnThatActionsRanOut(call: Call, expectation: Expectation): void {
  warnOfCall(call, () => messages.actionsRanOut(expectation, outcomeOf(call)));
}

function performExpected(call: Call, expectation: Expectation): unknown {
  const { count, onceActions } = expectation;
  const action = count <= onceActions.length ? onceActions[count - 1] : expectation.repeatedAction;
  if (action) return perform(action, call, false);
  if (onceActions.length > 0) warnThatActionsRanOut(call, expectation);
  return performDefault(call);
}

function performAloud(call: Call, expectation: Expectation): unknown {
  const place = at(expectation.location);
  inform(`${place}Mock function call matches ${messages.quote(expectation)}...\n${messages.callRow(call)}`);
  const result = performExpected(call, expectation);
  if (result !== undefined) inform(row('Returns', printToString(result)));
  return result;
}

export function dispatch(method: Method, self: unknown, args: unknown[]): unknown {
  const call: Call = { method, caller: callerOf(method.mock), self, args };
  const found = findExpectation(call);
  if (found === 'uninteresting') reportUninteresting(call);
  else if (found === 'unexpected') reportUnexpected(call);
  else if (!countWithinLimit(call, found)) reportExcess(call, found);
  else {
    if (!found.actionsAreChecked) checkActionCount(found);
    return verbosity(call.caller) === 'info' ? performAloud(call, found) : performExpected(call, found);
  }
  return performDefault(call);
}

import { types } from 'node:util';
import { printToString } from '../../common/print/print.js';
import {
  type Call,
  type Complaint,
  complain,
  finishLater,
  isThenable,
  misuse,
  rethrowControlFlow,
  takeArguments,
  undecided,
} from './call.js';
import {
  checkExpectedError,
  describeExpectedError,
  describeThrown,
  isExpectedError,
} from './expected-error.js';
import { checkStatement, subjectOf } from './statement.js';
import { expectedAndActual } from './wording.js';

const { isAsyncFunction } = types;

/** `value` is what was thrown or returned. */
interface Outcome {
  threw: boolean;
  value: unknown;
}

function attempt(statement: () => unknown): Outcome {
  try {
    return { threw: false, value: statement() };
  } catch (thrown) {
    rethrowControlFlow(thrown);
    return { threw: true, value: thrown };
  }
}

function outcomeDiffers(expected: () => string, actual: () => string, fallback?: string): Complaint {
  return (sources) => expectedAndActual(`${subjectOf(sources, fallback)} ${expected()}.`, `it ${actual()}`);
}

function runSync(call: Call, asyncName: string): Outcome | Complaint {
  const statement = call.args[0] as () => unknown;
  const advice = `Use await ${call.fatal ? 'assert' : 'expect'}.${asyncName}(...).`;
  if (isAsyncFunction(statement)) return misuse(call, `got an async function, which never throws. ${advice}`);
  const outcome = attempt(statement);
  if (outcome.threw || !isThenable(outcome.value)) return outcome;
  // Its rejection would only repeat this failure.
  outcome.value.then(undefined, () => {});
  return misuse(call, `got a function that returned a promise. ${advice}`);
}

/** Gives the error if it is the expected one. */
function judgeError(call: Call, { threw, value }: Outcome, mismatch: Complaint): unknown {
  let complaint = mismatch;
  try {
    if (threw && isExpectedError(value, call.args[1])) return value;
  } catch (error) {
    complaint = undecided(call, error);
  }
  return complain(call, complaint);
}

export function throws(call: Call): unknown {
  const outcome =
    takeArguments(call, 1, 2) ??
    checkStatement(call, call.args[0]) ??
    checkExpectedError(call) ??
    runSync(call, 'rejects');
  if (typeof outcome === 'function') return complain(call, outcome);
  const expected = call.args[1];
  const actual = (): string =>
    `throws ${outcome.threw ? describeThrown(outcome.value, expected) : 'nothing.'}`;
  const wanted = (): string => `throws ${describeExpectedError(expected)}`;
  return judgeError(call, outcome, outcomeDiffers(wanted, actual));
}

export function noThrow(call: Call): void {
  const outcome =
    takeArguments(call, 1, 1) ?? checkStatement(call, call.args[0]) ?? runSync(call, 'resolves');
  if (typeof outcome === 'function') return complain(call, outcome);
  if (!outcome.threw) return;
  const wanted = (): string => "doesn't throw an exception";
  const actual = (): string => `throws ${describeThrown(outcome.value)}`;
  complain(call, outcomeDiffers(wanted, actual));
}

async function awaitOutcome(call: Call, wanted: () => string): Promise<Outcome | Complaint> {
  let promise = call.args[0];
  if (!isThenable(promise)) {
    const problem = checkStatement(call, promise, 'a promise or an async function');
    if (problem) return problem;
    const { threw, value } = attempt(promise as () => unknown);
    if (threw) return outcomeDiffers(wanted, () => `gives no promise, and throws ${describeThrown(value)}`);
    if (!isThenable(value))
      return outcomeDiffers(wanted, () => `gives no promise, and returns ${printToString(value)}.`);
    promise = value;
  }
  try {
    return { threw: false, value: await promise };
  } catch (thrown) {
    rethrowControlFlow(thrown);
    return { threw: true, value: thrown };
  }
}

export function rejects(call: Call): Promise<unknown> {
  return finishLater(call, async () => {
    const expected = call.args[1];
    const wanted = (): string => `rejects with ${describeExpectedError(expected)}`;
    const problem = takeArguments(call, 1, 2) ?? checkExpectedError(call);
    // Even after a problem, or the promise's rejection would go unhandled.
    const outcome = await awaitOutcome(call, wanted);
    if (problem) return complain(call, problem);
    if (typeof outcome === 'function') return complain(call, outcome);
    const { threw, value } = outcome;
    const actual = (): string =>
      threw ? `rejects with ${describeThrown(value, expected)}` : `resolves to ${printToString(value)}.`;
    return judgeError(call, outcome, outcomeDiffers(wanted, actual, 'the promise'));
  });
}

export function resolves(call: Call): Promise<unknown> {
  return finishLater(call, async () => {
    const wanted = (): string => 'resolves';
    const problem = takeArguments(call, 1, 1);
    const outcome = await awaitOutcome(call, wanted);
    if (problem) return complain(call, problem);
    if (typeof outcome === 'function') return complain(call, outcome);
    if (!outcome.threw) return outcome.value;
    const actual = (): string => `rejects with ${describeThrown(outcome.value)}`;
    return complain(call, outcomeDiffers(wanted, actual, 'the promise'));
  });
}

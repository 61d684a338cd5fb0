import { countOf, printToString } from '../../common/print/print.js';
import { isFailure, type Part } from '../../common/protocol/results.js';
import { AssertionFailure } from '../../common/record/failure.js';
import { currentScope } from '../../common/record/scope.js';
import { withInterceptor } from '../../common/record/trace-context.js';
import {
  type Call,
  type Complaint,
  complain,
  finishLater,
  isThenable,
  takeArguments,
  wrongArgument,
} from './call.js';
import { checkStatement, subjectOf } from './statement.js';
import { expectedAndActual, lines } from './wording.js';

function isFatal(part: Part): boolean {
  return part.type === 'fatalFailure';
}

interface Watch {
  wants(part: Part): boolean;
  /** Whether the wanted parts are kept from the test. */
  withholds: boolean;
  judge(parts: Part[]): Complaint | undefined;
}

/** Runs the call's statement, sync or async, and judges the failures that it made. */
function watch(call: Call, { wants, withholds, judge }: Watch): Promise<void> | undefined {
  const parts: Part[] = [];
  let watching = true;
  let sawFatal = false;
  const intercept = (part: Part): boolean => {
    // A timer that the statement set may fail later, when only the test can take the blame.
    if (!watching || !wants(part)) return false;
    parts[parts.length] = part;
    sawFatal ||= isFatal(part);
    return withholds;
  };
  const conclude = (): undefined => {
    watching = false;
    const complaint = judge(parts);
    return complaint && complain(call, complaint);
  };
  const concludeAfter = (thrown: unknown): undefined => {
    watching = false;
    if (thrown instanceof AssertionFailure && sawFatal) return conclude();
    throw thrown;
  };
  let result: unknown;
  try {
    result = withInterceptor(intercept, call.args[0] as () => unknown);
  } catch (thrown) {
    return concludeAfter(thrown);
  }
  if (!isThenable(result)) return conclude();
  const pending = result;
  return finishLater(call, async () => pending.then(conclude, concludeAfter));
}

function printFailure(part: Part): string {
  return `${isFatal(part) ? 'Fatal' : 'Non-fatal'} failure:\n${part.message}`;
}

export function noFatalFailure(call: Call): Promise<void> | undefined {
  const problem = takeArguments(call, 1, 1) ?? checkStatement(call, call.args[0]);
  if (problem) return complain(call, problem);
  const judge = (parts: Part[]): Complaint | undefined => {
    if (parts.length === 0) return undefined;
    // Outside the runner, nothing else shows that failure.
    const cause = currentScope() ? '' : printFailure(parts[0] as Part);
    return (sources) =>
      expectedAndActual(
        `${subjectOf(sources)} doesn't generate new fatal failures.`,
        lines('it does.', cause),
      );
  };
  return watch(call, { wants: isFatal, withholds: false, judge });
}

export function singleFailure(fatal: boolean): (call: Call) => Promise<void> | undefined {
  return (call) => {
    const problem = takeArguments(call, 2, 2) ?? checkStatement(call, call.args[0]);
    if (problem) return complain(call, problem);
    const text = call.args[1];
    if (typeof text !== 'string') return complain(call, wrongArgument(call, 'a substring second', text));
    const judge = (parts: Part[]): Complaint | undefined => {
      const only = parts.length === 1 ? parts[0] : undefined;
      if (only && isFatal(only) === fatal && only.message.includes(text)) return undefined;
      return () =>
        expectedAndActual(
          `1 ${fatal ? 'fatal' : 'non-fatal'} failure containing ${printToString(text)}`,
          lines(countOf(parts.length, 'failure'), ...parts.slice(0, 10).map(printFailure)),
        );
    };
    return watch(call, { wants: isFailure, withholds: true, judge });
  };
}

// The contract's table of verdicts, in GoogleTest's words.
import { stripVTControlCharacters, types } from 'node:util';
import { excerpt } from '../../common/print/excerpt.js';
import { printToString, truncate } from '../../common/print/print.js';
import { rethrowControlFlow } from '../assert/call.js';
import { whileSearching } from '../matchers/futility.js';
import type { Ending } from './ending.js';
import { describePredicate, exitedWithCode, killedBySignal } from './predicates.js';
import type { DeathOptions, ExitPredicate, ExitStatus, OutputPattern } from './types.js';

/** `result` is the words after "Result:". `wrong` is what was not as expected, if the statement did die. */
type Fault = { result: string; wrong?: 'status' | 'stdout' | 'stderr' };

const NO_SIGNALS =
  '\n            Windows has no signals: an abort exits with 134, and a process that is killed with 1.';

const RETURNING_IS_NO_EXIT =
  '\n            A function that just returns has not exited. To test a whole program, write script(file, args).' +
  '\n            Otherwise end the function with process.exit(0), or set process.exitCode = 0 in it.';

/** The same answer every time: `g` and `y` keep a position between calls. */
export function withoutPosition(pattern: RegExp): RegExp {
  return new RegExp(pattern.source, pattern.flags.replace(/[gy]/g, ''));
}

function statusLine({ code, signal }: ExitStatus): string {
  return signal === null ? `Exited with exit status ${code}` : `Terminated by signal ${signal}`;
}

/** What was expected, if `text` does not have it. */
function mismatch(pattern: OutputPattern | undefined, text: string): string | undefined {
  if (pattern === undefined) return undefined;
  if (typeof pattern === 'string')
    return text.includes(pattern) ? undefined : `has substring ${printToString(pattern)}`;
  if (types.isRegExp(pattern))
    return withoutPosition(pattern).test(text) ? undefined : `contains regular expression ${pattern}`;
  if (whileSearching(text, () => pattern.matches(text))) return undefined;
  const explanation = whileSearching(text, () => pattern.explain(text));
  // A bracket after a last line such as a command would be copied with it.
  if (explanation.includes('\n')) return `${pattern.describe()}, but got output ${explanation}`;
  return pattern.describe() + (explanation && ` (got output ${explanation})`);
}

function judgeStatus(predicate: ExitPredicate, { code, signal }: ExitStatus): Fault | undefined {
  const died = `\n            ${statusLine({ code, signal })}`;
  const undecided = (why: string): Fault => ({ result: `cannot be judged: ${why}${died}` });
  if ([exitedWithCode, killedBySignal].includes(predicate as never))
    return undecided(
      `${predicate.name} makes a predicate, and was not called. Write ${predicate.name}(...).`,
    );
  let answer: unknown;
  try {
    answer = predicate({ code, signal });
  } catch (error) {
    rethrowControlFlow(error);
    return undecided(`the predicate threw ${printToString(error)}`);
  }
  if (answer === true) return undefined;
  if (answer !== false)
    return undecided(`the predicate must return a boolean, but returned ${printToString(answer)}.`);
  const expected =
    describePredicate(predicate) ?? `a status that satisfies ${truncate(String(predicate), 200)}`;
  const hint = process.platform === 'win32' && expected.includes('signal') ? NO_SIGNALS : '';
  return {
    result: `died but not with expected exit code:${died}\n  Expected: ${expected}${hint}`,
    wrong: 'status',
  };
}

/** Why the status says nothing of a death, if it does not. */
function whyNoDeath(ending: Ending, predicate: ExitPredicate): string | undefined {
  if (ending.problem) return ending.problem;
  for (const record of ending.records) {
    if (record.type === 'stopped') return record.problem;
    if (record.type === 'threw') {
      return record.description === undefined
        ? 'stopped at a failed assertion.'
        : `threw an exception.\n Exception: ${record.description}`;
    }
    // Its teardown may still have crashed.
    const endedWell = record.type === 'drained' && !record.hasExitCode && ending.code === 0;
    if (endedWell && !ending.prompted)
      return `failed to die.${describePredicate(predicate) === describePredicate(exitedWithCode(0)) ? RETURNING_IS_NO_EXIT : ''}`;
  }
  return undefined;
}

/** Undefined when the statement died as it should. */
export function findFault(
  ending: Ending,
  predicate: ExitPredicate,
  options: DeathOptions,
): Fault | undefined {
  const noDeath = whyNoDeath(ending, predicate);
  const wrongEnd = noDeath === undefined ? judgeStatus(predicate, ending) : { result: noDeath };
  if (wrongEnd) return wrongEnd;
  for (const stream of ['stderr', 'stdout'] as const) {
    const expected = mismatch(options[stream], ending[stream]);
    if (expected)
      return {
        result: `died but not with expected error.\n  Expected: ${stream} ${expected}`,
        wrong: stream,
      };
  }
  return undefined;
}

/** How Node prints an uncaught error of those kinds, and a main program that is not there. */
const SLIP = /^(?:ReferenceError|SyntaxError|Error(?: \[\w+\])?: Cannot find (?:module|package))\b.*/m;

/** A typo kills a statement too, and satisfies any assertion that asks only for a failing status. */
export function findSlip(ending: Ending, options: DeathOptions): string | undefined {
  if (options.stderr !== undefined || options.stdout !== undefined || ending.code !== 1) return undefined;
  const output = stripVTControlCharacters(options.tty ? ending.stdout : ending.stderr);
  const slip = /\nNode\.js v[\d.]+\S*\s*$/.test(output.slice(-100)) && SLIP.exec(output)?.[0];
  if (!slip) return undefined;
  return (
    `The statement died of what looks like a mistake in the code: ${truncate(slip, 200)}\n` +
    'Give the assertion the output to expect, so that only the death that you mean passes.'
  );
}

function prefixed(text: string, prefix: string): string {
  return excerpt(text)
    .replace(/\r?\n$/, '')
    .split(/\r?\n/)
    .map((line) => prefix + line)
    .join('\n');
}

export function describeFault(
  statement: string,
  fault: Fault,
  { stdout, stderr }: Ending,
  note?: string,
): string {
  const lines = [`Death test: ${statement}`, `    Result: ${fault.result}`];
  if (stderr !== '' || fault.wrong === 'stderr')
    lines.push(fault.wrong ? 'Actual msg:' : ' Error msg:', prefixed(stderr, '[  DEATH   ] '));
  if (stdout !== '' || fault.wrong === 'stdout') lines.push('    Stdout:', prefixed(stdout, '[  STDOUT  ] '));
  if (note) lines.push(note);
  return lines.join('\n');
}

// expect.death, expect.exit and expect.debugDeath, and their fatal twins.

import { types } from 'node:util';
import { printToString, truncate } from '../../common/print/print.js';
import { isUnderOurRunner } from '../../common/protocol/process-kind.js';
import { isFailure } from '../../common/protocol/results.js';
import { AssertionFailure, appendTraces, at, deliver } from '../../common/record/failure.js';
import { currentScope, type Scope } from '../../common/record/scope.js';
import { withOriginals } from '../../system/node/originals.js';
import {
  type Call,
  complain,
  finishLater,
  labelOf,
  originOf,
  recordFailure,
  type Sources,
} from '../assert/call.js';
import { Command, type Statement } from './command.js';
import type { Ending } from './ending.js';
import { describeFault, findFault, findSlip } from './judge.js';
import { readOutputArgument } from './options.js';
import { diesAbnormally } from './predicates.js';
import { runToItsEnd } from './run.js';
import type { DeathOptions, DeathResult, ExitPredicate, OutputPattern } from './types.js';

const MAX_STATEMENT_TEXT = 500;

export interface DeathAssertions {
  /** The statement ends by a signal or a non-zero code. */
  death(statement: Statement, output?: OutputPattern | DeathOptions): Promise<DeathResult>;
  /** The statement ends with a status that the predicate accepts. */
  exit(
    statement: Statement,
    predicate: ExitPredicate,
    output?: OutputPattern | DeathOptions,
  ): Promise<DeathResult>;
  /** `death`, except that with `NODE_ENV=production` the statement just runs in the test. */
  debugDeath(statement: Statement, output?: OutputPattern | DeathOptions): Promise<DeathResult>;
}

interface Request {
  statement: Statement;
  predicate: ExitPredicate;
  options: DeathOptions;
}

function checkStatement(statement: unknown, label: string, scope: Scope | undefined): Statement {
  if (scope?.kind === 'statement') {
    throw new TypeError(
      `${label} is nested in another death statement, which is not supported. Move it out of the statement.`,
    );
  }
  if (statement instanceof Command) return statement;
  if (typeof statement !== 'function' || types.isGeneratorFunction(statement)) {
    throw new TypeError(
      `${label} takes a function or a command(...) as its statement, not ${printToString(statement)}.`,
    );
  }
  if (!scope?.statements && isUnderOurRunner()) {
    throw new TypeError(
      `${label} can run a function only in a test file. Elsewhere, give it a command(...).`,
    );
  }
  return statement as Statement;
}

/** A misspelt `messages.badPort` is undefined, and any output would then do. */
function warnOfUndefinedPattern(output: unknown, label: string, scope: Scope | undefined): void {
  const isGivenAsUndefined = (stream: 'stderr' | 'stdout'): boolean =>
    typeof output === 'object' &&
    output !== null &&
    stream in output &&
    (output as DeathOptions)[stream] === undefined;
  const what = output === undefined ? 'the output' : (['stderr', 'stdout'] as const).find(isGivenAsUndefined);
  if (!what) return;
  const advice = 'Is a name misspelt? To accept any output, leave it out.';
  warn(scope, `${at(originOf().location)}${label} was given undefined for ${what}, so any passes. ${advice}`);
}

function warn(scope: Scope | undefined, message: string): void {
  if (scope) scope.warn(message);
  else process.stderr.write(`deathtest warning: ${message}\n`);
}

function readRequest(call: Call, scope: Scope | undefined): Request {
  const label = labelOf(call);
  const [first, ...rest] = call.args;
  const statement = checkStatement(first, label, scope);
  const predicate = call.name === 'exit' ? rest.shift() : diesAbnormally;
  if (typeof predicate !== 'function') {
    throw new TypeError(
      `${label} takes a predicate second, such as exitedWithCode(1), not ${printToString(predicate)}.`,
    );
  }
  if (rest.length > 1)
    throw new TypeError(
      `${label} takes nothing after the output. A message goes in the options: { stderr, message }.`,
    );
  const given = readOutputArgument(rest[0], label);
  if (rest.length > 0) warnOfUndefinedPattern(rest[0], label, scope);
  const own = statement instanceof Command ? statement.options : undefined;
  const options = own ? { ...own, ...given, env: { ...own.env, ...given.env } } : given;
  if (options.tty && options.pipe)
    throw new TypeError(
      `${label} was given both tty and pipe, but the output can go to only one. Leave one out.`,
    );
  if (options.tty && options.stderr !== undefined) {
    throw new TypeError(
      `With tty: true both streams arrive as stdout, so ${label} cannot match stderr. Match stdout.`,
    );
  }
  return { statement, predicate: predicate as ExitPredicate, options };
}

/**
 * What the statement recorded is the test's. Gives whether any of it was a failure, and those failures that nobody
 * took, as happens in another runner.
 */
function adoptRecords(
  call: Call,
  { records }: Ending,
  scope: Scope | undefined,
): { failed: boolean; untaken: string[] } {
  let failed = false;
  const untaken: string[] = [];
  for (const record of records) {
    if (record.type === 'warning') warn(scope, record.message);
    if (record.type === 'property') scope?.recordProperty(record.name, record.value);
    if (record.type !== 'part') continue;
    const origin = record.part.location ? undefined : originOf(call.sites);
    const part = { ...record.part, ...origin, message: appendTraces(record.part.message) };
    if (!deliver(part) && isFailure(part)) untaken.push(at(part.location) + part.message);
    failed ||= isFailure(part);
  }
  return { failed, untaken };
}

function judge(
  call: Call,
  { statement, predicate, options }: Request,
  ending: Ending,
  scope: Scope | undefined,
): void {
  const { failed: failedInside, untaken } = adoptRecords(call, ending, scope);
  if (untaken.length > 0)
    complain(call, () => ['An assertion failed in the death statement.', ...untaken].join('\n'));
  const fault = findFault(ending, predicate, options);
  if (fault !== undefined) {
    const text = (sources: Sources): string =>
      truncate(
        statement instanceof Command ? `${statement}` : (sources[0] ?? `${statement}`),
        MAX_STATEMENT_TEXT,
      );
    complain(call, (sources) => describeFault(text(sources), fault, ending, options.message));
  }
  const slip = fault === undefined && findSlip(ending, options);
  if (slip) warn(scope, at(originOf(call.sites).location) + slip);
  if (failedInside && call.fatal) throw new AssertionFailure('An assertion failed in the death statement.');
}

async function check(call: Call, request: Request, scope: Scope | undefined): Promise<DeathResult> {
  const { statement, options } = request;
  const justRuns = call.name === 'debugDeath' && globalThis.process.env.NODE_ENV === 'production';
  if (justRuns && typeof statement === 'function') {
    await statement();
    return { code: null, signal: null, stdout: '', stderr: '' };
  }
  const ending = await runToItsEnd(statement, options, scope, call.sites as NodeJS.CallSite[]);
  if (!justRuns || ending.problem) withOriginals(() => judge(call, request, ending, scope));
  const { code, signal, stdout, stderr } = ending;
  return { code, signal, stdout, stderr };
}

export function assertDeath(call: Call): Promise<DeathResult> {
  const scope = currentScope();
  let request: Request;
  try {
    request = withOriginals(() => readRequest(call, scope));
  } catch (error) {
    // Recorded, so that catching the error cannot turn the test green.
    recordFailure((error as Error).message, true, originOf());
    throw error;
  }
  return finishLater(call, () => check(call, request, scope));
}

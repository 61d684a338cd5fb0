// Gets a statement a process, in whichever style fits, and gives how it ended.

import { now } from '../../common/protocol/clock.js';
import { currentScope, type Scope, type StatementHost } from '../../common/record/scope.js';
import { append, nextTurn, unlinkSync, withOriginals } from '../../system/node/originals.js';
import { ownPid, whyForkIsUnavailable } from '../../system/process/fork.js';
import { findHazard, refusal } from '../../system/process/hazards.js';
import { Capture } from './capture.js';
import { Command, type Statement } from './command.js';
import { cannotStart, type Ending } from './ending.js';
import { describeHistory, historyOf, signatureOf } from './history.js';
import { runOutsideTests } from './outside-tests.js';
import { type Encounter, isReplaying, type ReplayTarget, replayAssertion } from './replay.js';
import { startFork } from './start-fork.js';
import { programOf, startProgram, takesInput, workingFolder } from './start-program.js';
import { openStatementJournal, parentOf, runStatement } from './statement.js';
import { supervise } from './supervise.js';
import type { DeathOptions } from './types.js';

/** The statement gives up a little before its test would, because it can say more about why. */
function timeToSpare(host: StatementHost): number {
  const remaining = host.remainingTime();
  return remaining > 2500 ? remaining - 250 : remaining * 0.9;
}

const STDIN_READER = 'a reader of process.stdin';
const READER_MISSES_INPUT =
  "Something began to read process.stdin before the death statement, and in the fast style it gets none of the statement's input. " +
  'Start it in the statement, or use the style auto or threadsafe.';

/** A test's own standard input is empty, so such a reader has seen the end of it already. */
function isStdinRead(): boolean {
  const { fd, readableFlowing } = withOriginals(() => process.stdin);
  return fd === 0 && readableFlowing !== null;
}

async function chooseStyle(host: StatementHost, options: DeathOptions): Promise<'fast' | 'threadsafe'> {
  const style = options.style ?? host.style;
  // What the test has queued runs first, so that the child inherits none of it.
  await nextTurn();
  if (style === 'threadsafe') return style;
  const unavailable = whyForkIsUnavailable();
  const missesInput = !unavailable && takesInput(options) && isStdinRead();
  if (missesInput && style === 'fast') currentScope()?.warn(READER_MISSES_INPUT);
  const hazard = unavailable ?? (missesInput && style === 'auto' ? STDIN_READER : await findHazard());
  if (!hazard) return 'fast';
  if (style === 'fast')
    throw new Error(
      unavailable
        ? `The fast style is unavailable: ${unavailable}.`
        : refusal({ kind: 'unsafe', cause: hazard }),
    );
  if (!unavailable) host.noteFallback(hazard);
  return 'threadsafe';
}

async function runInTest(encounter: Encounter, host: StatementHost): Promise<Ending> {
  const { statement, options, scope, history, ordinal } = encounter;
  const finishedBefore = history.finished.length;
  const base = host.scratchPath();
  let capture: Capture | undefined;
  let instructions: string | undefined;
  let pid = 0;
  try {
    if (options.cwd !== undefined) workingFolder(options);
    const style = statement instanceof Command ? undefined : await chooseStyle(host, options);
    capture = new Capture(base, style !== undefined);
    const journalPath = capture.journalPath as string;
    let program = statement instanceof Command ? programOf(statement, options) : undefined;
    if (style === 'threadsafe') {
      const target: ReplayTarget = {
        key: history.key,
        ordinal,
        signature: signatureOf(encounter),
        journalPath,
        earlier: describeHistory(history, finishedBefore),
      };
      program = host.replayProgram(`${base}.replay`, target);
      instructions = `${base}.replay`;
    }
    const parent = ownPid;
    const timeLeft = timeToSpare(host);
    const start = now();
    const child = program
      ? startProgram(program, options, capture)
      : startFork(options, capture, { mayParkMs: host.isQuietTest() ? timeLeft : undefined });
    if (!child) {
      // A fork announces itself, since its parent may not run again until it has ended.
      host.track(ownPid, parent);
      return await runStatement(
        statement as () => unknown,
        options,
        parentOf(scope),
        openStatementJournal(journalPath),
      );
    }
    pid = child.pid;
    if (program && pid) host.track(pid, parent);
    return await supervise({ child, capture, options, isReplay: style === 'threadsafe', start, timeLeft });
  } catch (error) {
    return cannotStart((error as Error).message);
  } finally {
    if (pid) host.untrack(pid);
    if (instructions) unlinkSync(instructions);
    capture?.close();
  }
}

/** Call it synchronously from the assertion: a replay finds a statement by its number. */
export async function runToItsEnd(
  statement: Statement,
  options: DeathOptions,
  scope: Scope | undefined,
  sites: NodeJS.CallSite[],
): Promise<Ending> {
  if (!scope?.statements) return runOutsideTests(statement, options);
  const history = historyOf(scope);
  const ordinal = history.started++;
  const encounter: Encounter = { statement, options, scope, history, ordinal, sites };
  if (isReplaying()) return await replayAssertion(encounter);
  const ending = await runInTest(encounter, scope.statements);
  append(history.finished, { ordinal, statement, sites, startedBefore: history.started, ending });
  return ending;
}

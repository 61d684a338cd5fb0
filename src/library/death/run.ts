// Gets a statement a process, in whichever style its runner allows, and gives how it ended.

import { now } from '../../common/protocol/clock.js';
import { guest, type Scope } from '../../common/record/scope.js';
import { append, unlinkSync } from '../../system/node/originals.js';
import { Capture } from './capture.js';
import { Command, type Statement } from './command.js';
import { cannotStart, type Ending } from './ending.js';
import { describeHistory, type Encounter, historyOf, signatureOf } from './history.js';
import { isReplaying, type ReplayTarget, replayAssertion } from './replay.js';
import { startFork } from './start-fork.js';
import { programOf, startProgram, takesInput, workingFolder } from './start-program.js';
import { runStatement } from './statement.js';
import { supervise } from './supervise.js';
import type { DeathOptions } from './types.js';

async function runInChild(encounter: Encounter, finishedBefore: number): Promise<Ending> {
  const { statement, options, host, history, ordinal } = encounter;
  const base = host.scratchPath();
  let capture: Capture | undefined;
  let instructions: string | undefined;
  let pid = 0;
  try {
    if (options.cwd !== undefined) workingFolder(options);
    let program = statement instanceof Command ? programOf(statement, options) : undefined;
    const style = program ? undefined : await host.chooseStyle(options.style, takesInput(options));
    capture = new Capture(base, style !== undefined);
    if (options.pipe) capture.openPipes(base, style === 'threadsafe');
    if (style === 'threadsafe') {
      const signature = signatureOf(encounter);
      const earlier = describeHistory(encounter, finishedBefore);
      const target: ReplayTarget = { key: history.key, ordinal, signature, scratch: base, earlier };
      program = host.replays?.program(`${base}.replay`, target, options.earlierTests === true);
      instructions = `${base}.replay`;
    }
    const timeLeft = host.timeLeft();
    const start = now();
    const child = program
      ? startProgram(program, options, capture)
      : startFork(options, capture, host, timeLeft);
    if ('takeStdio' in child) return await runStatement(encounter, base, child.takeStdio);
    pid = child.pid;
    if (pid) host.track(pid, !program);
    capture.withEachPipe('startReading');
    return await supervise({
      child,
      capture,
      options,
      host,
      isReplay: style === 'threadsafe',
      start,
      timeLeft,
    });
  } catch (error) {
    return cannotStart(host.explain?.(error as Error) ?? (error as Error).message);
  } finally {
    if (instructions) unlinkSync(instructions);
    capture?.close();
    host.release(pid);
  }
}

/** Call it synchronously from the assertion: a replay finds a statement by its number. */
export async function runToItsEnd(
  statement: Statement,
  options: DeathOptions,
  scope: Scope | undefined,
  sites: NodeJS.CallSite[],
): Promise<Ending> {
  const host = scope?.statements ?? guest.createHost(statement, options);
  const history = historyOf(host);
  const ordinal = history.started++;
  const encounter: Encounter = { statement, options, scope, host, history, ordinal, sites };
  if (isReplaying()) return await replayAssertion(encounter);
  const finishedBefore = history.finished.length;
  let ending = await runInChild(encounter, finishedBefore);
  if (host.replays?.isNeededAfterFork?.())
    ending = await runInChild({ ...encounter, options: { ...options, style: 'threadsafe' } }, finishedBefore);
  append(history.finished, { ordinal, statement, sites, startedBefore: history.started, ending });
  return ending;
}

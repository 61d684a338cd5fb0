// In a death child of either style: takes the runner's hands off the process, so that the statement dies as a program would.
import { describeError } from '../../common/print/error.js';
import type { GuestOptions } from '../../common/record/scope.js';
import { addon, findAddon } from '../../system/native/addon.js';
import { hideChannel } from '../../system/node/channel.js';
import { handleOf } from '../../system/node/handles.js';
import { renewRandomness } from '../../system/node/randomness.js';
import type { Global } from '../../system/node/realm.js';
import { restoreProcess } from '../../system/node/restore-process.js';
import { restoreTimers } from '../../system/node/restore-timers.js';
import { blockUntilRead, restoreConsole, restoreWrite } from '../../system/node/stdio.js';
import { isInFork } from '../../system/process/fork.js';
import { isRunners, RUNNERS } from '../runners.js';
import { whyNoStatements } from './prepare.js';
import { whenRunnerGoesOn } from './runner-watch.js';
import { surroundings } from './surroundings.js';

const ENDED_TEST =
  'ended its own test, by calling done() or by settling a promise that the test waits for. The runner was stopped in the child.';

export interface Departure {
  statement: object;
  options: GuestOptions;
  /** The stdout and stderr that the test had, which loggers may have kept. */
  oldStreams: NodeJS.WriteStream[];
  relayAddress: string | undefined;
  stop(problem: string): never;
}

/** The global object that a function's code sees. */
function globalOf(made: object): Global {
  try {
    return made.constructor.constructor('return globalThis')();
  } catch {
    // Making code from strings has been turned off.
    return globalThis;
  }
}

function restoreStreams(oldStreams: NodeJS.WriteStream[]): void {
  for (const [index, stream] of oldStreams.entries()) {
    restoreWrite(stream, isRunners);
    // libuv opens a terminal anew, under another number.
    const fd = handleOf(stream)?.fd ?? 0;
    if (fd > 2 && isInFork()) addon().replace(index + 1, fd);
  }
}

/** Runners set FORCE_COLOR for their own reports when they have a terminal, and a verdict must not depend on that. */
function mayColour({ tty, env = {} }: GuestOptions, seen: Global): boolean {
  return (
    tty === true || 'FORCE_COLOR' in env || seen.process.env.FORCE_COLOR !== surroundings.env.FORCE_COLOR
  );
}

function describeRunnersFailure(error: unknown): string {
  const { message, stack = [] } = describeError(error);
  const lines = [message, ...stack.slice(0, 3).map((frame) => `    at ${frame}`)];
  return `was stopped by the test's runner.\n Exception: ${lines.join('\n')}`;
}

/** Gives what has to hear of the statement's uncaught errors. */
export function setRunnersAside(departure: Departure): (error: unknown) => void {
  const { statement, options, relayAddress, stop } = departure;
  // A replay has not made the probes yet, and they open the way to Node's modules.
  const problem = whyNoStatements();
  if (problem) throw new Error(problem);
  const seen = globalOf(statement);
  const fail = (error: unknown): never => stop(describeRunnersFailure(error));
  restoreStreams(departure.oldStreams);
  findAddon()?.disableCoreFiles();
  restoreTimers(seen, isRunners);
  restoreProcess(isRunners);
  for (const each of [process, seen.process]) hideChannel(each);
  for (const each of [console, seen.console]) {
    restoreConsole(each, isRunners, mayColour(options, seen) && 'auto');
  }
  for (const runner of RUNNERS) runner.stepAside?.({ seen, isRunners, fail, relayAddress });
  if (isInFork()) renewRandomness(seen.Math);
  else blockUntilRead();
  whenRunnerGoesOn(() => stop(ENDED_TEST));
  return (error) => {
    if (Object(error) === error && RUNNERS.some((runner) => runner.isOwnFailure?.(error as object)))
      fail(error);
  };
}

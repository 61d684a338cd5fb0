import type { ExitStatus } from '../../common/protocol/journal.js';
import { AMONG_THREADS, AT_ONCE, addon, LOSES_THREADS, STOP_POLLING, whyNoAddon } from '../native/addon.js';
import { emptyYoungSpace } from '../node/collector.js';
import { reallyExit } from '../node/exit.js';
import { FOR_FORKS, RANDOM_STOCK } from '../node/probes/for-verdicts.js';
import { whyBroken } from '../node/probes/part.js';
import { setProcessIds } from '../node/process-object.js';
import { makeRandomnessForkSafe, reseedAfterFork } from '../node/randomness.js';
import { setTuning } from '../node/v8-flags.js';
import { prepareLoan } from './borrow.js';
import { forgetThreadsAfterFork, noteWhatIsNodes } from './hazards.js';
import { killGroup, toExitStatus } from './signals.js';

const TRIAL_PASSED = 42;
const FORKS_BETWEEN_COLLECTIONS = 16;
/** All the children of one call start with the same room, and if that is little, each of them collects. */
const ROUNDS_WORTH_A_COLLECTION = 256;
const MAX_INTEGER = 2 ** 31 - 1;
const { max, min } = Math;
const collectsCoverage = Boolean(process.env.NODE_V8_COVERAGE);

/** Kept apart from `process.pid`, which a test can overwrite. */
export let ownPid: number = process.pid;
let forkCount = 0;
let isFork = false;
let unavailable: string | undefined = 'this process was not started for it';
let tried = false;
let flagsOfEveryFork = 0;

/** For a process that was started with the runner's flags. `execArgv` is the user's. */
export function prepareForForks(execArgv: string[]): void {
  unavailable = whyNoAddon()?.reason ?? whyBroken([RANDOM_STOCK]);
  if (unavailable) return;
  makeRandomnessForkSafe();
  try {
    noteWhatIsNodes(execArgv);
  } catch (error) {
    unavailable = (error as Error).message;
  }
}

/** In place of `prepareForForks`, in a process of another runner that has the addon and Node's internals. */
export function prepareGuestForForks(hasForeignThreads: boolean): void {
  if (!tried) unavailable = undefined;
  flagsOfEveryFork = AMONG_THREADS | (hasForeignThreads ? LOSES_THREADS : 0);
}

/** A promise that the caller does nothing but wait until the child has ended, which lets the child borrow its memory. */
export interface Parked {
  /** About how many children will start from much the same state, this one included. */
  expected: number;
  /**
   * The one call may start several children in turn, for as long as each exits with that code. It gives the last.
   * Those before it have been reaped, and the journal has been told.
   */
  rounds?: { most: number; whileCode: number };
  /** The child may be killed once it has run for longer, or has written more to those two files. */
  limits?: { ms: number; bytes: number; stdout: number; stderr: number };
}

export interface ForkOptions {
  flags?: number;
  /** No user code has run since the last fork. */
  filesAreUnchanged?: boolean;
  parked?: Parked | undefined;
}

const ONE_ROUND = { most: 1, whileCode: 0 };
const NO_LIMITS = { ms: 0, bytes: 0, stdout: -1, stderr: -1 };

const clamp = (value: number): number => min(max(value, 1), MAX_INTEGER);

function startChild({ flags: given = 0, parked }: ForkOptions): number {
  const flags = given | flagsOfEveryFork;
  if (!parked || !prepareLoan(parked.expected)) return addon().fork(flags);
  const { expected, rounds = ONE_ROUND, limits = NO_LIMITS } = parked;
  const { ms, bytes, stdout, stderr } = limits;
  const { most, whileCode } = rounds;
  return addon().fork(flags, clamp(expected), most, whileCode, clamp(ms), bytes, stdout, stderr);
}

/** Which round the child of the last `fork` was, from 0, in it and in its parent alike. */
export const lastRound = (): number => addon().round();

/** The child's pid in the parent, which has to reap it, and 0 in the child. Throws when the system refuses. */
export function fork(options: ForkOptions): number {
  setTuning(true);
  const isLongRow = (options.parked?.rounds?.most ?? 0) >= ROUNDS_WORTH_A_COLLECTION;
  if (++forkCount % FORKS_BETWEEN_COLLECTIONS === 0 || isLongRow) emptyYoungSpace();
  if (!options.filesAreUnchanged) addon().noteOpenFiles();
  const pid = startChild(options);
  if (pid !== 0) return pid;
  const parent = ownPid;
  ownPid = addon().pid();
  isFork = true;
  forkCount = 0;
  setProcessIds(ownPid, parent);
  reseedAfterFork();
  forgetThreadsAfterFork();
  // The parent had no chance to between two rounds.
  if (options.parked?.rounds && lastRound() > 0) addon().discardArrivals();
  return 0;
}

export interface Reaped {
  pid: number;
  status: ExitStatus;
  /** Its process group was not empty, and has been killed. */
  leftProcesses: boolean;
}

/** Waits, without running the event loop, for one of `pids`. Adopted orphans are reaped on the way. */
export function waitForAny(isWanted: (pid: number) => boolean): Reaped {
  for (;;) {
    const reaped = addon().reap(-1, 1) as [number, number];
    const pid = reaped[0];
    if (!isWanted(pid)) continue;
    const leftProcesses = killGroup(pid);
    // What came for that child too late must not reach the next.
    addon().discardArrivals();
    return { pid, status: toExitStatus(reaped[1]), leftProcesses };
  }
}

export const isInFork = (): boolean => isFork;

/**
 * Call it when the event loop is about to run dry, and Node to exit with that code. Gives false where that would wait for
 * threads that a fork in another runner has lost.
 */
export function prepareTeardown(code: number): boolean {
  if (isFork && flagsOfEveryFork & LOSES_THREADS) return false;
  if (isFork) addon().exitAfterCleanUp(code);
  return true;
}

/** Ends the process at once, without running its `exit` listeners. */
export function leave(code: number): never {
  return isFork && !collectsCoverage && !addon().holdsForeignCode() ? addon().exit(code) : reallyExit(code);
}

function runTrial(): string | undefined {
  // Hazards have not been looked for yet, so there may be a thread that never rests.
  const pid = fork({ flags: STOP_POLLING | AT_ONCE });
  if (pid === 0) addon().exit(addon().startWorkerPool() ? TRIAL_PASSED : 1);
  const status = (addon().reap(pid, 1) as [number, number])[1];
  return status === TRIAL_PASSED
    ? undefined
    : `a trial fork failed on Node ${process.version} (status ${status})`;
}

/** Why this process cannot fork, if it cannot. The first call tries it. */
export function whyForkIsUnavailable(): string | undefined {
  if (unavailable || tried) return unavailable;
  unavailable = whyBroken(FOR_FORKS) ?? runTrial();
  tried = true;
  return unavailable;
}

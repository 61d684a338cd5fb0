// The threadsafe style, in the new process: earlier death assertions get their recorded endings, and
// the one that is wanted runs its statement here.

import { fillStandardDescriptors } from '../../system/files/descriptors.js';
import {
  fstatSync,
  ftruncateSync,
  never,
  nextTurn,
  OriginalPromise,
  setImmediate,
} from '../../system/node/originals.js';
import { nodeGlobal } from '../../system/node/realm.js';
import { leave } from '../../system/process/fork.js';
import { awaitIdlePool } from '../../system/process/thread-pool.js';
import type { Ending } from './ending.js';
import { type Encounter, type Recorded, type ScopeHistory, signatureOf } from './history.js';
import { markStart } from './start-mark.js';
import { openStatementJournal, runStatement } from './statement.js';

const WAIT_FOR_REQUESTS_MS = 1000;
const ALL_BYTES = Number.MAX_SAFE_INTEGER;

export interface ReplayTarget {
  key: string;
  ordinal: number;
  signature: string;
  scratch: string;
  earlier: Record<string, Recorded[]>;
}

interface Replay {
  target: ReplayTarget;
  hasArrived: boolean;
  /** The inodes of the files that the parent reads, by descriptor. */
  outputsAtStart: number[];
}

/** Another runner may load a copy of this module of its own, as jest does. So all copies find the replay in one place. */
const REPLAY = Symbol.for('deathtest.replay');
const currentReplay = (): Replay => (nodeGlobal as { [REPLAY]?: Replay })[REPLAY] as Replay;

const waiting = new Map<Recorded, (ending: Ending) => void>();

export function armReplay(statement: unknown): void {
  const outputsAtStart = [0, fstatSync(1).ino, fstatSync(2).ino];
  const replay: Replay = { target: statement as ReplayTarget, hasArrived: false, outputsAtStart };
  Object.defineProperty(nodeGlobal, REPLAY, { value: replay });
}

export const isReplaying = (): boolean => REPLAY in nodeGlobal;

export function missStatement(reason: string): Promise<never> {
  const { target, hasArrived } = currentReplay();
  if (hasArrived) return never();
  openStatementJournal(target.scratch).write({ type: 'missed', reason });
  return leave(1);
}

/** Assertions that overlapped finish in their recorded order, or later ones would be numbered differently. */
function releaseNext(history: ScopeHistory): void {
  const { target, hasArrived } = currentReplay();
  const next = target.earlier[history.key]?.[history.released];
  const resolve = next && history.started >= next.startedBefore && waiting.get(next);
  if (!resolve || hasArrived) return;
  history.released++;
  resolve(next.ending);
  setImmediate(releaseNext, history);
}

/** Gives how many of the bytes that the parent will find are still the test's, and not the statement's. */
function discardOutput(fd: number): number {
  try {
    const { size, ino } = fstatSync(fd);
    if (ino !== currentReplay().outputsAtStart[fd]) return ALL_BYTES;
    return tryToEmpty(fd) ? 0 : size;
  } catch {
    // The test has closed it, so the statement has nothing to write to.
    fillStandardDescriptors();
    return ALL_BYTES;
  }
}

/** Windows refuses for a file that is open for appending. */
function tryToEmpty(fd: number): boolean {
  try {
    ftruncateSync(fd);
    return true;
  } catch {
    return false;
  }
}

async function arrive(encounter: Encounter, scratch: string): Promise<never> {
  const { options } = encounter;
  currentReplay().hasArrived = true;
  // As before a fork: the callbacks of older requests belong to the test.
  await nextTurn();
  await awaitIdlePool(WAIT_FOR_REQUESTS_MS);
  const hasFiles = !options.tty && !options.pipe;
  if (!hasFiles) await markStart('stdout');
  if (options.pipe) await markStart('stderr');
  const earlier = hasFiles ? { stdout: discardOutput(1), stderr: discardOutput(2) } : undefined;
  return await runStatement(encounter, scratch, (journal) => {
    if (earlier) journal.write({ type: 'earlierOutput', bytes: earlier });
  });
}

export function replayAssertion(encounter: Encounter): Promise<Ending> {
  const { history, ordinal } = encounter;
  const wanted = currentReplay().target;
  const isTarget = history.key === wanted.key && ordinal === wanted.ordinal;
  const recorded = isTarget ? undefined : wanted.earlier[history.key];
  let finished: Recorded | undefined;
  for (let index = 0; recorded && index < recorded.length; index++) {
    if (recorded[index]?.ordinal === ordinal) finished = recorded[index];
  }
  const expected = isTarget ? wanted.signature : finished?.signature;
  if (expected !== undefined && expected !== signatureOf(encounter)) {
    return missStatement(`its death assertion number ${ordinal + 1} was a different one`);
  }
  if (isTarget) return arrive(encounter, wanted.scratch);
  if (history.key !== wanted.key && !finished)
    return missStatement('it came to a death assertion that the test did not');
  setImmediate(releaseNext, history);
  // One that had not finished when the wanted one began does not finish here either.
  return new OriginalPromise((resolve) => finished && waiting.set(finished, resolve));
}

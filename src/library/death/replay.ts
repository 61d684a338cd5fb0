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
  writeSync,
} from '../../system/node/originals.js';
import { leave } from '../../system/process/fork.js';
import { awaitIdlePool } from '../../system/process/thread-pool.js';
import type { Ending } from './ending.js';
import { type Encounter, type Recorded, type ScopeHistory, signatureOf } from './history.js';
import { openStatementJournal, runStatement } from './statement.js';
import { START_MARK } from './terminal.js';

const WAIT_FOR_REQUESTS_MS = 1000;
const ALL_BYTES = Number.MAX_SAFE_INTEGER;

export interface ReplayTarget {
  key: string;
  ordinal: number;
  signature: string;
  journalPath: string;
  earlier: Record<string, Recorded[]>;
}

let target: ReplayTarget | undefined;
let arrived = false;
/** The inodes of the files that the parent reads, by descriptor. */
const outputsAtStart: number[] = [];
const waiting = new Map<Recorded, (ending: Ending) => void>();

export function armReplay(statement: unknown): void {
  target = statement as ReplayTarget;
  for (const fd of [1, 2]) outputsAtStart[fd] = fstatSync(fd).ino;
}

export const isReplaying = (): boolean => target !== undefined;

export function missStatement(reason: string): Promise<never> {
  if (arrived) return never();
  openStatementJournal((target as ReplayTarget).journalPath).write({ type: 'missed', reason });
  return leave(1);
}

/** Assertions that overlapped finish in their recorded order, or later ones would be numbered differently. */
function releaseNext(history: ScopeHistory): void {
  const next = target?.earlier[history.key]?.[history.released];
  const resolve = next && history.started >= next.startedBefore && waiting.get(next);
  if (!resolve || arrived) return;
  history.released++;
  resolve(next.ending);
  setImmediate(releaseNext, history);
}

/** Gives how many of the bytes that the parent will find are still the test's, and not the statement's. */
function discardOutput(fd: number): number {
  try {
    const { size, ino } = fstatSync(fd);
    if (ino !== outputsAtStart[fd]) return ALL_BYTES;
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

async function arrive(encounter: Encounter, journalPath: string): Promise<never> {
  const { options } = encounter;
  arrived = true;
  // As before a fork: the callbacks of older requests belong to the test.
  await nextTurn();
  await awaitIdlePool(WAIT_FOR_REQUESTS_MS);
  if (options.tty) writeSync(1, START_MARK);
  const earlier = options.tty ? undefined : { stdout: discardOutput(1), stderr: discardOutput(2) };
  const journal = openStatementJournal(journalPath);
  if (earlier) journal.write({ type: 'earlierOutput', bytes: earlier });
  return await runStatement(encounter, journal);
}

export function replayAssertion(encounter: Encounter): Promise<Ending> {
  const { history, ordinal } = encounter;
  const wanted = target as ReplayTarget;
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
  if (isTarget) return arrive(encounter, wanted.journalPath);
  if (history.key !== wanted.key && !finished)
    return missStatement('it came to a death assertion that the test did not');
  setImmediate(releaseNext, history);
  // One that had not finished when the wanted one began does not finish here either.
  return new OriginalPromise((resolve) => finished && waiting.set(finished, resolve));
}

// Chooses between a fork and a replay. A fork sees all that earlier tests have done and is far quicker, so `auto` takes
// one wherever it can work.
import type { Style } from '../../common/protocol/settings.js';
import { nextTurn } from '../../system/node/originals.js';
import { isStdinRead } from '../../system/node/stdio.js';
import { awaitIdlePool, POOL_LIMIT_MS } from '../../system/process/thread-pool.js';
import { areThreadsInTheWay, prepareToFork, whyNoStatements } from './prepare.js';

const THREADS_LIMIT_MS = 1000;
const BUSY_POOL = 'the thread pool has unfinished work, which would never end in a fork';

export interface Choice {
  wanted: Style;
  takesInput: boolean;
  /** Undefined if the test can be replayed. */
  whyNoReplay: string | undefined;
  timeLeft(): number;
  restartClock(): void;
}

/** Throws if neither will do. After `fast`, the fork has to come before the event loop turns. */
export async function chooseStyle(choice: Choice): Promise<'fast' | 'threadsafe'> {
  const { wanted, whyNoReplay } = choice;
  const problem = whyNoStatements();
  if (problem) throw new Error(problem);
  if (wanted === 'threadsafe' && whyNoReplay)
    throw new Error(`the test cannot be replayed, since ${whyNoReplay}`);
  const mayReplay = wanted !== 'fast' && !whyNoReplay;
  // Half of the time is kept for the replay.
  const patience = (most: number): number => (mayReplay ? Math.min(most, choice.timeLeft() / 2) : most);
  // What the test has queued runs first, and the runner sets its timer.
  await nextTurn();
  if (wanted === 'threadsafe') return wanted;
  let obstacle = prepareToFork(choice.restartClock);
  if (!obstacle && mayReplay) {
    if (choice.takesInput && isStdinRead()) return 'threadsafe';
    if (await areThreadsInTheWay(patience(THREADS_LIMIT_MS))) return 'threadsafe';
    await nextTurn();
  }
  if (!obstacle && !(await awaitIdlePool(patience(POOL_LIMIT_MS)))) obstacle = BUSY_POOL;
  if (!obstacle) return 'fast';
  if (mayReplay) return 'threadsafe';
  throw new Error(`${obstacle}.\n            ${adviseOnReplay(whyNoReplay)}`);
}

/** Follows the reason why a fork would not do. */
export const adviseOnReplay = (whyNoReplay: string | undefined): string =>
  whyNoReplay === undefined
    ? 'Leave the style out, and the test is replayed in a new process.'
    : `Nor can the test be replayed, since ${whyNoReplay}`;

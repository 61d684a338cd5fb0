// Work that Node does not list among its active resources: whatever is in the thread pool (zlib, crypto, addons).

import { now } from '../../common/protocol/clock.js';
import { findAddon } from '../../system/native/addon.js';
import { onceIdle } from '../../system/node/exit.js';
import { activeHandles, type Handle, handleOf } from '../../system/node/handles.js';
import { append, clearTimeout, nextTurn, OriginalPromise, setTimeout } from '../../system/node/originals.js';
import { pendingTimers } from '../../system/node/timers.js';
import { awaitIdlePool, countPoolWork } from '../../system/process/thread-pool.js';

const SLICE_MS = 100;
const SHORT_SLICE_MS = 5;
const BUSY_MICROSECONDS = 2000;

const { cpuUsage } = process;

/** Requests that have outlasted the limit once, and so are not waited for again. */
let stuckRequests = 0;
let hasStuckWork = false;
let isLoopHeldOpen = false;

/** Without the addon there is no telling. */
export function mayHavePoolWork(): boolean {
  if (!findAddon()) return !hasStuckWork;
  const count = countPoolWork();
  if (count < stuckRequests) stuckRequests = count;
  return count > stuckRequests;
}

/** With all that can be seen set aside, the event loop runs dry just when the work that cannot be seen is done. */
function awaitIdleLoop(ms: number): Promise<boolean> {
  const setAside: Handle[] = [];
  const lists = [pendingTimers(), activeHandles()] as Handle[][];
  for (let list = 0; list < lists.length; list++) {
    const candidates = lists[list] as Handle[];
    for (let index = 0; index < candidates.length; index++) {
      const candidate = handleOf(candidates[index] as Handle) ?? (candidates[index] as Handle);
      if (candidate.hasRef?.()) append(setAside, candidate);
    }
  }
  for (let index = 0; index < setAside.length; index++) setAside[index]?.unref?.();
  return new OriginalPromise((resolve) => {
    const finish = (isIdle: boolean): void => {
      clearTimeout(limit);
      onceIdle(undefined);
      for (let index = 0; index < setAside.length; index++) setAside[index]?.ref?.();
      resolve(isIdle);
    };
    const limit = setTimeout(finish, ms, false).unref();
    onceIdle(() => finish(true));
  });
}

/** A Worker or an addon can keep the loop alive too. Unlike the thread pool, they mostly take no processor time. */
async function awaitIdleOrQuiet(ms: number): Promise<boolean> {
  for (const start = now(); now() - start < ms; ) {
    const sliceMs = isLoopHeldOpen ? SHORT_SLICE_MS : SLICE_MS;
    const before = cpuUsage();
    if (await awaitIdleLoop(sliceMs)) return true;
    const { user, system } = cpuUsage(before);
    await nextTurn();
    if (user + system > BUSY_MICROSECONDS) continue;
    isLoopHeldOpen = true;
    return true;
  }
  hasStuckWork = true;
  return false;
}

/** Waits for at most `ms`, and gives whether the work has ended. */
export async function awaitPoolWork(ms: number): Promise<boolean> {
  if (!findAddon()) return hasStuckWork || (await awaitIdleOrQuiet(ms));
  const hasEnded = !mayHavePoolWork() || (await awaitIdlePool(ms, stuckRequests));
  if (!hasEnded) stuckRequests = countPoolWork();
  return hasEnded;
}

// Work that Node does not list among its active resources: whatever is in the thread pool (zlib, crypto, addons), and
// what native code waits for (DNS queries, addons' threads).

import { now } from '../../common/protocol/clock.js';
import { findAddon } from '../../system/native/addon.js';
import { onceIdle } from '../../system/node/exit.js';
import {
  append,
  clearTimeout,
  nextTurn,
  OriginalPromise,
  setTimeout,
  sleep,
} from '../../system/node/originals.js';
import { pendingTimers } from '../../system/node/timers.js';

export const POOL_LIMIT_MS = 5000;
const SLICE_MS = 100;
const SHORT_SLICE_MS = 5;
const BUSY_MICROSECONDS = 2000;

const { cpuUsage } = process;

interface Referenced {
  hasRef?(): boolean;
  ref?(): void;
  unref?(): void;
  _handle?: Referenced | null;
}

const { _getActiveHandles: activeHandles } = process as unknown as { _getActiveHandles(): Referenced[] };

/** Requests that have outlasted the limit once, and so are not waited for again. */
let stuckRequests = 0;
let hasStuckWork = false;
let isLoopHeldOpen = false;

/** How many descriptors and wake-ups native code is waiting on. */
export function nativeWaits(): number {
  const addon = findAddon();
  return typeof addon === 'string' ? 0 : addon.nativeWaits();
}

/** Without the addon there is no telling. */
export function mayHavePoolWork(): boolean {
  const addon = findAddon();
  if (typeof addon === 'string') return !hasStuckWork;
  const count = addon.activeRequests();
  if (count < stuckRequests) stuckRequests = count;
  return count > stuckRequests;
}

/** With all that can be seen set aside, the event loop runs dry just when the work that cannot be seen is done. */
function awaitIdleLoop(ms: number): Promise<boolean> {
  const setAside: Referenced[] = [];
  const lists = [pendingTimers(), activeHandles()] as Referenced[][];
  for (let list = 0; list < lists.length; list++) {
    const candidates = lists[list] as Referenced[];
    for (let index = 0; index < candidates.length; index++) {
      const candidate = candidates[index]?._handle ?? (candidates[index] as Referenced);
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
  const addon = findAddon();
  if (typeof addon === 'string') return hasStuckWork || (await awaitIdleOrQuiet(ms));
  for (const start = now(); mayHavePoolWork(); ) {
    if (now() - start >= ms) {
      stuckRequests = addon.activeRequests();
      return false;
    }
    await sleep(1);
    await nextTurn();
  }
  return true;
}

// Waits for libuv's thread pool, which reads files and does the work of zlib, crypto and addons.
import { now } from '../../common/protocol/clock.js';
import { findAddon } from '../native/addon.js';
import { countActiveRequests } from '../node/handles.js';
import { nextTurn, sleep } from '../node/originals.js';

export const POOL_LIMIT_MS = 5000;

/** Without the addon only Node's own requests can be counted, which leaves out zlib, crypto and addons. */
export const countPoolWork = (): number => findAddon()?.activeRequests() ?? countActiveRequests();

/**
 * Gives whether all but `stuck` requests ended within `ms`. If it has to wait, it ends at the start of a turn of the event
 * loop, so that a fork made next inherits no queued work.
 */
export async function awaitIdlePool(ms: number, stuck = 0): Promise<boolean> {
  for (const start = now(); countPoolWork() > stuck; await nextTurn()) {
    if (now() - start >= ms) return false;
    await sleep(1);
  }
  return true;
}

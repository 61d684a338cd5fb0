// After its last hook a test gets a moment for what it started: a late error is still its failure,
// and what stays open is reported.
import { pendingTimers } from '../isolate/internals.js';
import { nextTurn, sleep, withOriginals } from '../isolate/originals.js';
import { now } from '../protocol/clock.js';
import type { Phase } from '../protocol/journal.js';
import type { Activity } from './activity.js';
import { stopKeepingAlive } from './guards.js';

/** How long work that ends by itself, such as a timer or a request, is waited for. */
const GRACE_MS = 100;
/** For sockets and the like, which are either closing or here to stay. */
const HANDLE_GRACE_MS = 5;
/** Turns of the event loop that are always waited, since on a busy machine the time can pass without any. */
const MIN_TURNS = 2;
/** Added to the deadline, so that this wait cannot time a test out. */
const DEADLINE_MS = 1000;

const KINDS: Record<string, string> = {
  Timeout: 'timer',
  Immediate: 'immediate',
  TCPServerWrap: 'server',
  TCPSocketWrap: 'socket',
  UDPWrap: 'UDP socket',
  PipeWrap: 'pipe or Unix socket',
  ProcessWrap: 'child process',
  FSEventWrap: 'file watcher',
  StatWatcher: 'file watcher',
  MessagePort: 'message port or Worker',
};
const ENDS_BY_ITSELF = /Req|Immediate|Process|Connect|Write|Shutdown/;

export const activeResources: () => string[] = process.getActiveResourcesInfo;

function addedSince(before: readonly string[]): string[] {
  const added = activeResources();
  if (added.length === 0) return added;
  return withOriginals(() => {
    for (const kind of before) {
      const index = added.indexOf(kind);
      if (index >= 0) added.splice(index, 1);
    }
    return added;
  });
}

function isWorthWaiting(added: string[], waited: number): boolean {
  if (waited >= GRACE_MS) return false;
  if (added.some((kind) => ENDS_BY_ITSELF.test(kind) || (kind !== 'Timeout' && waited < HANDLE_GRACE_MS)))
    return true;
  if (!added.includes('Timeout')) return false;
  // Only a timer that is due in time is worth it. A new timer shows the clock on which they count.
  const probe = setTimeout(() => {}, 1) as unknown as NodeJS.Timeout & { _idleStart: number };
  clearTimeout(probe);
  const horizon = probe._idleStart + GRACE_MS - waited;
  return pendingTimers().some(
    (timer) => timer.hasRef?.() && (timer._idleStart ?? 0) + (timer._idleTimeout ?? 0) <= horizon,
  );
}

function describe(added: string[]): string {
  return [...new Set(added)]
    .map(
      (kind) => `${added.filter((other) => other === kind).length} × ${KINDS[kind] ?? 'request'} (${kind})`,
    )
    .join(', ');
}

/** Waits briefly for what was opened since `before`, and gives what stayed open. `culprit` is named in the warning. */
export async function awaitLeftovers(
  activity: Activity,
  before: readonly string[],
  culprit: string,
): Promise<string[]> {
  stopKeepingAlive();
  await nextTurn();
  let added = addedSince(before);
  if (added.length === 0) return added;
  activity.startPhase(activity.phase as Phase, activity.timeout && activity.timeout + DEADLINE_MS);
  const start = now();
  for (
    let turn = 0;
    added.length > 0 && (turn < MIN_TURNS || withOriginals(() => isWorthWaiting(added, now() - start)));
    turn++
  ) {
    if (turn > 0) await sleep(1);
    await nextTurn();
    added = addedSince(before);
  }
  if (added.length > 0)
    activity.warn(
      `Leak: ${culprit} left open ${withOriginals(() => describe(added))}. Nothing waited for what that would still do.`,
    );
  return added;
}

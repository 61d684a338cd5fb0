// The timers and immediates that are waiting to fire, which Node does not list.
import { internalModule } from './internals.js';
import { append, clearImmediate, clearTimeout, lastTurn, setTimeout } from './originals.js';

type Timer = NodeJS.Timeout & {
  _idleNext: Timer | null;
  _idleStart: number;
  _idleTimeout: number;
  _repeat: unknown;
};
type Immediate = NodeJS.Immediate & { _idleNext: Immediate | null };

let queues: { timerListMap: Record<string, Timer>; immediateQueue: { head: Immediate | null } } | undefined;

export function pendingTimers(): NodeJS.Timeout[] {
  queues ??= internalModule<NonNullable<typeof queues>>('timers');
  const found: Timer[] = [];
  for (const duration in queues.timerListMap) {
    const list = queues.timerListMap[duration] as Timer;
    for (let timer = list._idleNext; timer && timer !== list; timer = timer._idleNext) append(found, timer);
  }
  return found;
}

export function pendingImmediates(): NodeJS.Immediate[] {
  queues ??= internalModule<NonNullable<typeof queues>>('timers');
  const found: Immediate[] = [];
  for (const first of [lastTurn as Immediate | undefined, queues.immediateQueue.head])
    for (let link = first; link; link = link._idleNext) append(found, link);
  return found;
}

export function clearPendingTimers(): void {
  const timers = pendingTimers();
  const immediates = pendingImmediates();
  for (let index = 0; index < timers.length; index++) clearTimeout(timers[index]);
  for (let index = 0; index < immediates.length; index++) clearImmediate(immediates[index]);
}

export const firesOnce = (timer: NodeJS.Timeout): boolean => !(timer as Timer)._repeat;

/** Leaves out those that keep no event loop alive. */
export function timersDueWithin(ms: number): NodeJS.Timeout[] {
  // A new timer shows the clock on which they count.
  const latest = setTimeout(() => {}, 1) as Timer;
  clearTimeout(latest);
  return (pendingTimers() as Timer[]).filter(
    (timer) => timer.hasRef() && timer._idleStart + timer._idleTimeout <= latest._idleStart + ms,
  );
}

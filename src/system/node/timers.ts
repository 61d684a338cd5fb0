// The timers and immediates that are waiting to fire, which Node does not list.
import { builtinList, internalModule } from './internals.js';
import { append, clearImmediate, clearTimeout, lastTurn, setTimeout } from './originals.js';

type Timer = NodeJS.Timeout & {
  _idleNext: Timer | null;
  _idleStart: number;
  _idleTimeout: number;
  _repeat: unknown;
  _destroyed: boolean;
};
type Immediate = NodeJS.Immediate & { _idleNext: Immediate | null };

const CLOCK_SLACK_MS = 20;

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

export function holdsLoopLongerThan(given: NodeJS.Timeout, ms: number): boolean {
  const timer = given as Timer;
  return !timer._destroyed && timer.hasRef() && (timer._idleTimeout > ms || !firesOnce(timer));
}

/** The time on the clock by which timers count, which a new one shows. */
function timersClock(): number {
  const latest = setTimeout(() => {}, 1) as Timer;
  clearTimeout(latest);
  return latest._idleStart;
}

/** Leaves out those that keep no event loop alive. */
export function timersDueWithin(ms: number): NodeJS.Timeout[] {
  const limit = timersClock() + ms;
  return (pendingTimers() as Timer[]).filter(
    (timer) => timer.hasRef() && timer._idleStart + timer._idleTimeout <= limit,
  );
}

/** The pending timers of that `duration` that were set in the last `age` milliseconds. */
export function findTimers(duration: number, age: number): NodeJS.Timeout[] {
  if (!builtinList()) return [];
  // Their clock is read in whole milliseconds, and may be a coarse one.
  const earliest = timersClock() - age - CLOCK_SLACK_MS;
  return (pendingTimers() as Timer[]).filter(
    (timer) => timer._idleTimeout === duration && timer._idleStart >= earliest,
  );
}

export function timeUntil(timer: NodeJS.Timeout): number {
  const { _idleStart, _idleTimeout } = timer as Timer;
  return _idleStart + _idleTimeout - timersClock();
}

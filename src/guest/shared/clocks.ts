import { now } from '../../common/protocol/clock.js';
import { findTimers, timeUntil } from '../../system/node/timers.js';
import type { Clock } from '../runner.js';

/**
 * For a runner that has set a timer of `timeout` milliseconds since `start`, and keeps the time in no other way. A timer of
 * the test's own that is just as long cannot be told from that, and is put off with it.
 */
export function timerClock(timeout: number, start: number): Clock | undefined {
  const timers = timeout > 0 && Number.isFinite(timeout) ? findTimers(timeout, now() - start) : [];
  const [oldest] = timers;
  if (!oldest) return undefined;
  return {
    timeout,
    left: () => timeUntil(oldest),
    restart() {
      for (const timer of timers) timer.refresh();
    },
  };
}

import { now } from '../../common/protocol/clock.js';
import { findTimer } from '../../system/node/timers.js';
import type { Clock } from '../runner.js';

/** For a runner that has set a timer of `timeout` milliseconds at `start`, and keeps the time in no other way. */
export function timerClock(timeout: number, start: number): Clock | undefined {
  if (!(timeout > 0 && Number.isFinite(timeout))) return undefined;
  let since = start;
  let timer: NodeJS.Timeout | undefined;
  return {
    timeout,
    left: () => since + timeout - now(),
    restart() {
      timer ??= findTimer(timeout, now() - start);
      if (timer?.refresh()) since = now();
    },
  };
}

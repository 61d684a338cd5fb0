const { hrtime } = process;

/** Milliseconds on a clock that all processes share, and that faked timers do not touch. */
export function now(): number {
  const time = hrtime();
  return time[0] * 1e3 + time[1] / 1e6;
}

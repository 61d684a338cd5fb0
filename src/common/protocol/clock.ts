/** Another runner may have faked time before we were loaded. The library that they all use keeps the original. */
export function unfaked<Owner, Name extends keyof Owner & string>(owner: Owner, name: Name): Owner[Name] {
  const { clock } = owner[name] as { clock?: Record<string, Owner[Name]> };
  return clock?.[`_${name}`] ?? owner[name];
}

const hrtime = unfaked(process, 'hrtime');

/** Milliseconds on a clock that all processes share, and that faked timers do not touch. */
export function now(): number {
  const time = hrtime();
  return time[0] * 1e3 + time[1] / 1e6;
}

/** Of the time that its test has `left`. A statement gives up a little earlier, because it can say more about why. */
export const timeToSpare = (left: number): number => (left > 2500 ? left - 250 : left * 0.9);

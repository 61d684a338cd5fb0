import { DEFAULT_TIMEOUT } from '../../common/protocol/settings.js';

/** For how many milliseconds code may block the event loop where its runner sets no limit. 0 is for ever. */
export function spinLimit(): number {
  const given = process.env.DEATHTEST_SPIN_LIMIT;
  if (given === undefined) return DEFAULT_TIMEOUT;
  if (/^\d+$/.test(given)) return Number(given);
  throw new Error(
    `DEATHTEST_SPIN_LIMIT must be a number of milliseconds, or 0 for no limit, not "${given}".`,
  );
}

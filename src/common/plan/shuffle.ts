export const MAX_SEED = 99_999;

/** As in GoogleTest, the seed goes up by one each iteration, and 1 follows the largest. */
export function seedOfIteration(first: number, iteration: number): number {
  return ((first - 1 + iteration) % MAX_SEED) + 1;
}

/**
 * Gives a function that returns shuffled copies. The orders depend on the seed, the salt and the earlier calls
 * alone, so a file salted with its own path shuffles alike whichever other files run.
 */
export function createShuffler(seed: number, salt: string): <T>(items: readonly T[]) => T[] {
  let state = scramble(seed);
  for (let index = 0; index < salt.length; index++) state = scramble(state + salt.charCodeAt(index));
  const randomBelow = (limit: number): number => {
    state = (state + GOLDEN_RATIO) >>> 0;
    return Math.floor((scramble(state) / 2 ** 32) * limit);
  };
  return <T>(items: readonly T[]): T[] => {
    const shuffled = [...items];
    for (let last = shuffled.length - 1; last > 0; last--) {
      const chosen = randomBelow(last + 1);
      [shuffled[last], shuffled[chosen]] = [shuffled[chosen] as T, shuffled[last] as T];
    }
    return shuffled;
  };
}

const GOLDEN_RATIO = 0x9e3779b9;

/** MurmurHash3's finalizer: neighbouring inputs, such as the seeds of two iterations, give unrelated outputs. */
function scramble(value: number): number {
  let bits = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return (bits ^ (bits >>> 16)) >>> 0;
}

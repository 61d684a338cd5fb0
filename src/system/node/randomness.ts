// V8 and node:crypto keep random numbers in stock, so forks would all draw the same ones. These wrappers
// also cover references that were taken before a fork.

import { afterBuiltinLoads, internalModule } from './internals.js';
import { apply } from './originals.js';

export interface CryptoRandom {
  randomFillSync(buffer: Uint32Array): void;
  randomUUID(): string;
  randomUUIDv7?(): string;
  randomInt(max: number): number;
}

/** How many values each function has in stock at most. */
const STOCK = { randomUUID: 128, randomUUIDv7: 128, randomInt: 1024 };

/** More than a fork is likely to draw before it makes a context. */
const DRAWS_BETWEEN_FORKS = 10_007;

const { imul } = Math;
let forks = 0;

/** xoshiro128**, seeded by the system on first use in each process. */
function createRandom(fill: CryptoRandom['randomFillSync']): () => number {
  const state = new Uint32Array(4);
  let seededAt = -1;
  const rotate = (value: number, bits: number): number => (value << bits) | (value >>> (32 - bits));
  const next = (): number => {
    const a = state[0] as number;
    const b = state[1] as number;
    const c = (state[2] as number) ^ a;
    const d = (state[3] as number) ^ b;
    state[0] = a ^ d;
    state[1] = b ^ c;
    state[2] = c ^ (b << 9);
    state[3] = rotate(d, 11);
    return imul(rotate(imul(b, 5), 7), 9);
  };
  const random = (): number => {
    if (seededAt !== forks) fill(state);
    seededAt = forks;
    return ((next() >>> 5) * 2 ** 26 + (next() >>> 6)) / 2 ** 53;
  };
  return random;
}

function discardStock(draw: (...args: never[]) => unknown, name: keyof typeof STOCK): void {
  for (let count = 0; count < STOCK[name]; count++) apply(draw, undefined, name === 'randomInt' ? [2] : []);
}

function discardingStock(draw: (...args: never[]) => unknown, name: keyof typeof STOCK): unknown {
  let stockedAt = forks;
  const wrapper = (...args: unknown[]): unknown => {
    if (stockedAt !== forks) discardStock(draw, name);
    stockedAt = forks;
    return apply(draw, undefined, args);
  };
  return Object.defineProperties(wrapper, { name: { value: draw.name }, length: { value: draw.length } });
}

export function makeRandomnessForkSafe(): void {
  const source = internalModule<CryptoRandom>('crypto/random');
  Math.random = createRandom(source.randomFillSync);
  const wrappers: Record<string, unknown> = {};
  for (const name of Object.keys(STOCK) as (keyof typeof STOCK)[])
    if (source[name]) wrappers[name] = discardingStock(source[name], name);
  // Web Crypto copies these when it loads. So does node:crypto, which may have loaded already.
  Object.assign(source, wrappers);
  afterBuiltinLoads<object>('crypto', ({ exports }) => {
    for (const name in wrappers) if (name in exports) Reflect.set(exports, name, wrappers[name]);
  });
}

/** For a fork of another runner, whose process has had no wrappers. A stub of `Math.random` stays. */
export function renewRandomness(math: Math): void {
  const source = internalModule<CryptoRandom>('crypto/random');
  if (`${math.random}`.includes('[native code]')) math.random = createRandom(source.randomFillSync);
  for (const name of Object.keys(STOCK) as (keyof typeof STOCK)[])
    if (source[name]) discardStock(source[name], name);
}

export function reseedAfterFork(): void {
  forks++;
}

/**
 * V8 seeds `Math.random` in each new `vm` context from one generator, which a fork inherits. That also gives each object
 * its hash, so asking for some of those between two forks leaves them with different seeds.
 */
export function moveOnV8sSeeds(): void {
  const hashed = new WeakSet();
  for (let count = 0; count < DRAWS_BETWEEN_FORKS; count++) hashed.add({});
}

import { balanceWithSetUp } from './balance-with-set-up.js';

/** A test, several that must stay together, or without `id` a whole file. */
export interface ShardUnit {
  file: string;
  id?: string;
}

export interface ShardSplit {
  /** Each unit's shard, from 0. */
  shardOf: number[];
  /** A digest of the units and the split, by which reports are known to be of one run. */
  selection: string;
}

/**
 * Every shard computes the whole split, so it depends on nothing but the arguments. `narrowedBy` goes into the digest.
 * `setUpOf` is what a shard pays to run any of a file's units.
 */
export function splitIntoShards<Unit extends ShardUnit>(
  units: readonly Unit[],
  total: number,
  durationOf?: (unit: Unit) => number | undefined,
  narrowedBy: unknown[] = [],
  setUpOf: (file: string) => number = () => 0,
): ShardSplit {
  const weights = durationOf && weigh(units.map((unit) => durationOf(unit)));
  const files = units.map(({ file }) => file);
  const shardOf = weights
    ? balanceWithSetUp(
        weights,
        files,
        (file) => Math.round(setUpOf(file) * 1000),
        Math.min(total, units.length),
      )
    : units.map((_, index) => index % total);
  const { createHash } = require('node:crypto') as typeof import('node:crypto');
  const description = JSON.stringify([
    total,
    units.map(({ file, id }) => [file, id]),
    shardOf,
    ...narrowedBy,
  ]);
  return { shardOf, selection: createHash('sha256').update(description).digest('hex').slice(0, 16) };
}

/** What a test that the timings lack is taken to cost. Undefined if they lack all. */
export function medianOf(durations: (number | undefined)[]): number | undefined {
  const known = durations.filter(isDuration).sort((a, b) => a - b);
  const below = known[(known.length - 1) >> 1];
  const above = known[known.length >> 1];
  return below === undefined || above === undefined ? undefined : (below + above) / 2;
}

/** Whole microseconds, whose sums are exact. At least one each, so that instant tests spread out too. */
function weigh(durations: (number | undefined)[]): number[] | undefined {
  const median = medianOf(durations);
  if (median === undefined) return undefined;
  return durations.map((ms) => Math.max(1, Math.round((isDuration(ms) ? ms : median) * 1000)));
}

function isDuration(value: number | undefined): value is number {
  return value !== undefined && Number.isFinite(value) && value >= 0;
}

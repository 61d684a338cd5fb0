// GoogleTest exits with 1, not 2, on bad sharding, and its drivers know that.

import { UsageError } from '../../common/input/usage-error.js';
import type { Options, ShardNumber } from '../config/options.js';
import type { Settings } from '../config/settings.js';
import type { Parser } from '../config/values.js';

const UNSET = -1;

function invalid(message: string): UsageError {
  return new UsageError(`Invalid sharding: ${message}`, 1);
}

export const parseShardNumber: Parser<ShardNumber> = (text, source) => {
  if (/^[-+]?\d{1,9}$/.test(text.trim())) return { value: Number(text), source };
  throw invalid(`${source} must be a whole number, but is ${JSON.stringify(text)}.`);
};

/** `--shard` beats the variables. GoogleTest's pair may come half from a flag and half from a variable. */
export function chooseShard(flags: Options, variables: Options): Settings['shard'] {
  const rival = flags.shardIndex ?? flags.totalShards;
  if (flags.shard && rival)
    throw new UsageError(`--shard and ${rival.source} both choose the shard. Give one.`);
  if (flags.shard) return flags.shard;

  const [index, total] = [
    flags.shardIndex ?? variables.shardIndex,
    flags.totalShards ?? variables.totalShards,
  ].map((half) => (half?.value === UNSET ? undefined : half));
  if (!index || !total) {
    const half = index ?? total;
    if (half)
      throw invalid(`${show(half)} needs ${partnerOf(half.source)}, which is not set. Set both, or neither.`);
    return undefined;
  }
  if (index.value < 0 || index.value >= total.value) {
    throw invalid(
      `the index counts from 0 and must be below the total, but ${show(index)} and ${show(total)}.`,
    );
  }
  return { index: index.value + 1, total: total.value };
}

function show({ source, value }: ShardNumber): string {
  return `${source}=${value}`;
}

function partnerOf(source: string): string {
  const partners: Record<string, string> = {
    shard_index: 'total_shards',
    total_shards: 'shard_index',
    SHARD_INDEX: 'TOTAL_SHARDS',
    TOTAL_SHARDS: 'SHARD_INDEX',
  };
  return source.replace(/shard_index|total_shards/i, (name) => partners[name] ?? name);
}

// This shard's part of the run.

import { isFiltered } from '../../common/plan/filter.js';
import { medianOf, splitIntoShards } from '../../common/plan/shard.js';
import type { ShardIdentity } from '../../common/protocol/results.js';
import type { Shard } from '../config/settings.js';
import { groupBy } from '../report/group-by.js';
import { type LoadedPlans, testsOf } from './load-plans.js';
import type { DurationOf, RunContext } from './run-context.js';

export interface Share {
  /** Its files, each with the ids to run, or undefined for all. */
  files: Map<string, string[] | undefined>;
  identity?: ShardIdentity;
}

export function wholeRun(files: string[]): Share {
  return { files: new Map(files.map((file) => [file, undefined])) };
}

/** Each file's selected tests added up, with the median for those that the timings lack. */
function fileDurations(loaded: LoadedPlans, durationOf: DurationOf): Map<string, number> {
  const tests = testsOf(loaded).filter(({ disabled }) => !disabled);
  const median = medianOf(tests.map(({ file, id }) => durationOf(file, id))) ?? 1;
  const totals = new Map<string, number>();
  for (const { file, id } of tests)
    totals.set(file, (totals.get(file) ?? 0) + (durationOf(file, id) ?? median));
  return totals;
}

export function shareOfFiles(
  { settings, files, durationOf }: RunContext,
  loaded: LoadedPlans | undefined,
  { index, total }: Shard,
): Share {
  const { filter, grep, alsoRunDisabled, picks = [] } = settings;
  const totals = loaded && durationOf && fileDurations(loaded, durationOf);
  const units = files.map((file) => ({ file }));
  const { shardOf, selection } = splitIntoShards(
    units,
    total,
    totals && (({ file }) => totals.get(file) ?? 0),
    // The files alone do not say which of their tests run.
    isFiltered(settings) || alsoRunDisabled ? [filter, grep, alsoRunDisabled, ...picks] : [],
  );
  const { files: own } = wholeRun(files.filter((_, position) => shardOf[position] === index - 1));
  return { files: own, identity: { index, total, by: 'file', selection } };
}

/** With fewer tests than shards, the last shards stay empty. */
export const usableShards = (total: number, tests: number): number => Math.max(1, Math.min(total, tests));

/** Only the first `usable` shards get tests. */
export function shareOfTests(
  { files, durationOf }: RunContext,
  loaded: LoadedPlans,
  { index, total }: Shard,
  usable: number,
): Share {
  const tests = testsOf(loaded);
  const runnable = tests.filter(({ disabled }) => !disabled);
  const { shardOf, selection } = splitIntoShards(
    runnable,
    usable,
    durationOf && (({ file, id }) => durationOf(file, id)),
  );
  const own = [
    ...runnable.filter((_, position) => shardOf[position] === index - 1),
    // They are counted, so they too belong to exactly one shard.
    ...tests.filter(({ disabled }) => disabled).filter((_, position) => position % usable === index - 1),
  ];
  const byFile = groupBy(own, ({ file }) => file);
  const ownFiles = files.filter((file) => byFile.has(file));
  const share = new Map(ownFiles.map((file) => [file, byFile.get(file)?.map(({ id }) => id)]));
  return { files: share, identity: { index, total, by: 'test', selection } };
}

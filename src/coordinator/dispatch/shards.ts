// This shard's part of the run.

import { isFiltered } from '../../common/plan/filter.js';
import { medianOf, splitIntoShards } from '../../common/plan/shard.js';
import type { ShardIdentity, TestInfo } from '../../common/protocol/results.js';
import type { Shard } from '../config/settings.js';
import { groupBy } from '../report/group-by.js';
import type { Timings } from '../report/timings.js';
import { type LoadedPlans, testsOf } from './load-plans.js';
import type { RunContext } from './run-context.js';

export interface Share {
  /** Its files, each with the ids to run, or undefined for all. */
  files: Map<string, string[] | undefined>;
  identity?: ShardIdentity;
}

export function wholeRun(files: string[]): Share {
  return { files: new Map(files.map((file) => [file, undefined])) };
}

/** Gives what some of the tests take together, with the median for those that the timings lack. */
function estimator(
  tests: TestInfo[],
  timings: Timings | undefined,
): ((some: TestInfo[]) => number) | undefined {
  const median = medianOf(tests.map(({ file, id }) => timings?.ofTest(file, id)));
  if (median === undefined) return undefined;
  return (some) => some.reduce((sum, { file, id }) => sum + (timings?.ofTest(file, id) ?? median), 0);
}

/** Each file's set-up and selected tests added up. */
function fileDurations(loaded: LoadedPlans, timings: Timings): Map<string, number> {
  const tests = testsOf(loaded).filter(({ disabled }) => !disabled);
  const estimate = estimator(tests, timings) ?? (({ length }) => length);
  const byFile = groupBy(tests, ({ file }) => file);
  return new Map([...byFile].map(([file, own]) => [file, timings.ofSetUp(file) + estimate(own)]));
}

/** Tests that share a process may lean on each other, and so go to one shard. Every other test is a group of its own. */
function groupsOf({ plans }: LoadedPlans): TestInfo[][] {
  return [...plans.values()].flatMap(({ tests }) => {
    const runnable = tests.filter(({ info }) => !info.disabled);
    const groups = groupBy(runnable, ({ sharedWith, info }) => sharedWith ?? info.id);
    return [...groups.values()].map((group) => group.map(({ info }) => info));
  });
}

export function shareOfFiles(
  { settings, files, timings }: RunContext,
  loaded: LoadedPlans | undefined,
  { index, total }: Shard,
): Share {
  const { filter, grep, alsoRunDisabled, picks = [] } = settings;
  const totals = loaded && timings && fileDurations(loaded, timings);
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
  { files, timings }: RunContext,
  loaded: LoadedPlans,
  { index, total }: Shard,
  usable: number,
): Share {
  const tests = testsOf(loaded);
  const groups = groupsOf(loaded);
  const units = groups.map((group) => ({
    file: group[0]?.file as string,
    id: group.map(({ id }) => id).join(':'),
    group,
  }));
  const estimate = estimator(groups.flat(), timings);
  const byCount = groups.some(({ length }) => length > 1) ? ({ length }: TestInfo[]) => length : undefined;
  const weigh = estimate ?? byCount;
  const setUpOf = estimate && timings?.ofSetUp;
  const { shardOf, selection } = splitIntoShards(
    units,
    usable,
    weigh && (({ group }) => weigh(group)),
    [],
    setUpOf,
  );
  const own = [
    ...groups.filter((_, position) => shardOf[position] === index - 1).flat(),
    // They are counted, so they too belong to exactly one shard.
    ...tests.filter(({ disabled }) => disabled).filter((_, position) => position % usable === index - 1),
  ];
  const byFile = groupBy(own, ({ file }) => file);
  const ownFiles = files.filter((file) => byFile.has(file));
  const share = new Map(ownFiles.map((file) => [file, byFile.get(file)?.map(({ id }) => id)]));
  return { files: share, identity: { index, total, by: 'test', selection } };
}

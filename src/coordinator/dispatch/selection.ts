// Decides what this process runs, loading the files beforehand only where that cannot be avoided.

import { isFiltered } from '../../common/plan/filter.js';
import type { TestResult } from '../../common/protocol/results.js';
import type { Settings } from '../config/settings.js';
import type { LoadedPlans } from './load-plans.js';
import type { PlanTotals } from './plan-totals.js';
import type { RunResources } from './run-resources.js';
import { type DurationOf, type Share, shareOfFiles, shareOfTests, usableShards, wholeRun } from './shards.js';

export interface Selection extends Share {
  needsEnvironments: boolean;
  /** Files that did not load, and so are in no shard. Every shard reports them. */
  loadFailures: TestResult[];
  /** The share depends on files that may load otherwise once the environments are up. */
  revise?(): Promise<Selection>;
}

export interface SelectionInput {
  settings: Settings;
  files: string[];
  resources: RunResources;
  totals: PlanTotals;
  durationOf: DurationOf | undefined;
}

function runnableIn({ plans }: LoadedPlans, files: Iterable<string>): number {
  let count = 0;
  for (const file of files) {
    const plan = plans.get(file);
    // One that does not load, or defines nothing, may have tests once the environments are up.
    if (!plan || plan.defined === 0) return Number.POSITIVE_INFINITY;
    count += plan.tests.filter(({ mode }) => mode !== 'disabled').length;
  }
  return count;
}

function count(totals: PlanTotals, { plans }: LoadedPlans): void {
  for (const [file, plan] of plans) totals.add(file, plan);
}

async function selectShardOfTests(
  input: SelectionInput,
  shard: NonNullable<Settings['shard']>,
): Promise<Selection> {
  const { settings, files, resources, totals, durationOf } = input;
  const first = await resources.loadPlans(files);
  const runnable = runnableIn(first, files);
  // Shards that this pass leaves empty start no environment, so they can be given no test later either.
  const usable = usableShards(shard.total, runnable);
  const needsEnvironments = shard.index <= (isFiltered(settings) ? runnable : usable);
  const selectFrom = (loaded: LoadedPlans): Selection => {
    count(totals, loaded);
    return {
      ...shareOfTests(files, loaded, shard, usable, durationOf),
      needsEnvironments,
      loadFailures: loaded.failures,
    };
  };
  if (!needsEnvironments || settings.environments.length === 0) return selectFrom(first);
  const { identity } = shareOfTests(files, first, shard, usable, durationOf);
  const revise = async (): Promise<Selection> => {
    const revised = selectFrom(await resources.loadPlans(files));
    // The empty shards know only the first pass, and all must agree on the selection.
    return usable < shard.total ? { ...revised, identity } : revised;
  };
  return { ...wholeRun(files), identity, needsEnvironments, loadFailures: [], revise };
}

export async function select(input: SelectionInput): Promise<Selection> {
  const { settings, files, resources, totals, durationOf } = input;
  const { shard, shardBy, environments } = settings;
  if (shard && shardBy === 'test') return selectShardOfTests(input, shard);
  const filtered = isFiltered(settings);
  const mustLook = shard ? filtered || durationOf !== undefined : filtered && environments.length > 0;
  const loaded = mustLook ? await resources.loadPlans(files) : undefined;
  const share = shard ? shareOfFiles(files, loaded, shard, settings, durationOf) : wholeRun(files);
  const needsEnvironments = share.files.size > 0 && (!loaded || runnableIn(loaded, share.files.keys()) > 0);
  if (loaded && shard && (environments.length === 0 || !needsEnvironments)) count(totals, loaded);
  return { ...share, needsEnvironments, loadFailures: [] };
}

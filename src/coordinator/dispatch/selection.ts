// Decides what this process runs, loading the files beforehand only where that cannot be avoided.

import { isFiltered } from '../../common/plan/filter.js';
import type { TestResult } from '../../common/protocol/results.js';
import type { Shard } from '../config/settings.js';
import { type LoadedPlans, loadPlans } from './load-plans.js';
import type { ProjectResources } from './project-resources.js';
import type { RunContext } from './run-context.js';
import { type Share, shareOfFiles, shareOfTests, usableShards, wholeRun } from './shards.js';

export interface Selection extends Share {
  /** The projects whose environments are needed. */
  toSetUp: ProjectResources[];
  /** Files that did not load, and so are in no shard. Every shard reports them. */
  loadFailures: TestResult[];
  /** The share depends on files that may load otherwise once the environments are up. */
  revise?(): Promise<Selection>;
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

function withFiles({ resources }: RunContext, files: string[]): ProjectResources[] {
  const owners = new Set(files.map((file) => resources.of(file)));
  return resources.projects.filter((project) => owners.has(project));
}

async function selectShardOfTests(context: RunContext, shard: Shard): Promise<Selection> {
  const { settings, files, totals, resources } = context;
  const first = await loadPlans(context);
  const runnable = runnableIn(first, files);
  // Shards that this pass leaves empty start no environment, so they can be given no test later either.
  const usable = usableShards(shard.total, runnable);
  const needsEnvironments = shard.index <= (isFiltered(settings) ? runnable : usable);
  const mayRun = (project: ProjectResources): boolean =>
    !isFiltered(settings) || runnableIn(first, project.files) > 0;
  const toSetUp = needsEnvironments ? withFiles(context, files).filter(mayRun) : [];
  const selectFrom = (loaded: LoadedPlans): Selection => {
    totals.addAll(loaded.plans);
    const share = shareOfTests(context, loaded, shard, usable);
    return { ...share, toSetUp, loadFailures: loaded.failures };
  };
  if (!needsEnvironments || !resources.hasEnvironments) return selectFrom(first);
  const { identity } = shareOfTests(context, first, shard, usable);
  const revise = async (): Promise<Selection> => {
    const revised = selectFrom(await loadPlans(context));
    // The empty shards know only the first pass, and all must agree on the selection.
    return usable < shard.total ? { ...revised, identity } : revised;
  };
  return { ...wholeRun(files), identity, toSetUp, loadFailures: [], revise };
}

export async function select(context: RunContext): Promise<Selection> {
  const { settings, files, totals, timings, resources } = context;
  const { shard, shardBy } = settings;
  if (shard && shardBy === 'test') return selectShardOfTests(context, shard);
  const filtered = isFiltered(settings);
  const mustLook = shard ? filtered || timings !== undefined : filtered && resources.hasEnvironments;
  const loaded = mustLook ? await loadPlans(context) : undefined;
  const share = shard ? shareOfFiles(context, loaded, shard) : wholeRun(files);
  const toSetUp = withFiles(
    context,
    [...share.files.keys()].filter((file) => !loaded || runnableIn(loaded, [file]) > 0),
  );
  if (loaded && shard && (!resources.hasEnvironments || toSetUp.length === 0)) totals.addAll(loaded.plans);
  return { ...share, toSetUp, loadFailures: [] };
}

// A replay is what jest calls a test worker. It gets the resolved config and the map of modules, and so crawls no folder.
import { dirname, join } from 'node:path';
import { offerChannel } from '../../system/node/channel.js';
import type { Replay } from '../runner.js';
import { storeCompiledCode, useCompileCache } from '../shared/compile-cache.js';
import { findLoadedFile } from '../shared/origins.js';
import { Progress } from '../shared/progress.js';
import {
  addHandler,
  type Block,
  compilerOf,
  ENTRIES,
  type Entry,
  entriesBelow,
  type Handler,
  noteDefinedOrder,
  type Runtime,
  type Transforms,
  transformsOf,
} from './circus.js';
import { contextForWorker, loadTestWorker, whenFileStarts } from './test-worker.js';

export interface Run {
  workerFile: string;
  runtimeFile: string;
  /** The same that jest sends to its workers, which is JSON. */
  job: string;
  transformed: Transforms;
}

const RUNNER_FILE = /\/jest-runner\/build\/(index|testWorker)\.js$/;
const RUNTIME_FILE = /\/jest-runtime\/build\/index\.js$/;

const globalConfigOf = (runtime: Runtime): object | undefined =>
  runtime.jestGlobals?.globalConfig ?? runtime._globalConfig;
const moduleMapOf = (runtime: Runtime) => (runtime._resolution?.resolver ?? runtime._resolver)?._moduleMap;

/** Names the part of jest that a replay needs and lacks, if there is one. */
export function findMissingPart(runtime: Runtime | undefined): string | undefined {
  if (!runtime) return 'Runtime';
  if (!runtime._config || !globalConfigOf(runtime) || !runtime._coverageOptions)
    return 'place for its config';
  if (!moduleMapOf(runtime)) return 'map of modules';
  return findLoadedFile(RUNNER_FILE) && findLoadedFile(RUNTIME_FILE) ? undefined : 'jest-runner';
}

/** A transformer can be slow to start even if its results are in jest's cache: ts-jest first reads the project's types. */
function transformedSoFar(runtime: Runtime): Transforms {
  const inUse = new Set(Array.from(transformsOf(runtime)?.values() ?? [], ({ code }) => code));
  const known = [...(compilerOf(runtime)?._cache?.transformedFiles ?? [])];
  return new Map(known.filter(([, { code, originalCode }]) => code !== originalCode && inUse.has(code)));
}

export function describeRun(runtime: Runtime): Run {
  const job = {
    config: runtime._config,
    globalConfig: globalConfigOf(runtime),
    // It says which files are instrumented, and a statement's text has to be the same in its replay.
    context: contextForWorker(runtime._coverageOptions as object),
    moduleMap: moduleMapOf(runtime)?.toJSON(),
  };
  return {
    workerFile: join(dirname(findLoadedFile(RUNNER_FILE) as string), 'testWorker.js'),
    runtimeFile: findLoadedFile(RUNTIME_FILE) as string,
    job: JSON.stringify(job),
    transformed: transformedSoFar(runtime),
  };
}

function leaveOutTheRest(root: Block, progress: Progress<Entry>): void {
  noteDefinedOrder(root);
  for (const entry of entriesBelow(root)) {
    if (progress.needs(entry)) continue;
    // jest 29 calls the bodies of concurrent tests before it starts any test.
    if (entry.type === 'test') entry.fn = () => {};
    else entry.mode = 'skip';
  }
}

function steer(progress: Progress<Entry>): Handler {
  return ({ name, test, error }, { rootDescribeBlock }) => {
    if (name === 'run_start') leaveOutTheRest(rootDescribeBlock, progress);
    // Not earlier, since jest runs no hook of a block whose tests are all skipped.
    if (name === 'test_start' && test && !progress.needs(test)) test.mode = 'skip';
    if (name === 'hook_failure' || name === 'test_fn_failure') progress.noteFailure(error);
    return name === 'run_finish' ? progress.end() : undefined;
  };
}

export async function replay(plan: Replay<Run>): Promise<never> {
  const { workerFile, runtimeFile, transformed } = plan.run;
  const { moduleMap, ...job } = JSON.parse(plan.run.job);
  const progress = new Progress(ENTRIES, plan);
  if (job.config.cache) useCompileCache(join(job.config.cacheDirectory, 'deathtest-replays'));
  whenFileStarts(runtimeFile, (runtime) => {
    storeCompiledCode();
    for (const [key, file] of transformed) compilerOf(runtime)?._cache?.transformedFiles?.set(key, file);
    addHandler(runtime._environment.global, () => runtime, steer(progress), 'first');
  });
  offerChannel(() => {});
  const { setup, worker } = loadTestWorker(workerFile);
  await setup({ serializableResolvers: [{ config: job.config, serializableModuleMap: moduleMap }] });
  await worker({ ...job, path: plan.file }).catch((error) => progress.noteFailure(error));
  return await progress.end();
}

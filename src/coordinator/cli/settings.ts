import { availableParallelism, tmpdir } from 'node:os';
import { resolve } from 'node:path';
import { existingFile } from '../../common/input/missing-path.js';
import { MAX_SEED } from '../../common/plan/shuffle.js';
import { findConfig, loadConfig } from '../config/load-config.js';
import { mergeOptions, type Options } from '../config/options.js';
import { resolvePreload } from '../config/preload.js';
import { prepareOutputs } from '../config/report-outputs.js';
import type { ReporterName, Settings } from '../config/settings.js';
import { MAX_STACK_TRACE_DEPTH, type OutputRequest } from '../config/values.js';
import type { Given } from './arguments.js';
import { chooseShard } from './gtest-sharding.js';
import { readProject } from './project.js';
import { chooseColor, jobSummaryFile, readVariables } from './variables.js';

/** Known once the config has loaded, even if the command is refused afterwards. */
export let outputsOfConfig: OutputRequest[] = [];

const listed = (): typeof import('./listed-projects.js') => require('./listed-projects.js');

/** Merges the flags, the variables and the config file, the first of which to give a setting wins. */
export async function readSettings(
  paths: string[],
  flags: Given,
  env: NodeJS.ProcessEnv,
  root: string,
): Promise<Settings> {
  const variables = readVariables(env, root);
  const given = mergeOptions([flags.options, variables.options]);
  const shard = chooseShard(flags.options, variables.options);
  const list = Boolean(given.list || given.gtestList);
  const configFile = findConfig(given.config, root);
  const config = configFile === undefined ? {} : await loadConfig(configFile, root, list);
  outputsOfConfig = config.outputs ?? [];
  const preload = given.preload?.map((name) => resolvePreload(name, root, root));
  const sources = { root, configFile, config, given: { ...given, preload }, env };
  const { project, ofMocha, notices } = readProject(sources);
  const others = config.projects ? await listed().readListedProjects(sources, list) : undefined;
  // A listing must not replace the report that the config keeps of the last run.
  const layers = [flags.options, variables.options, list ? { ...config, outputs: undefined } : config];
  const options = mergeOptions([...layers, ofMocha]);
  const jobs = others ? (given.jobs ?? config.jobs) : project.jobs;

  const used = [...variables.used, ...flags.used];
  const speaksGtest =
    Boolean(given.gtestList) || flags.used.some(({ flag }) => flag.name.startsWith('gtest_'));
  const reporters = chooseReporters(given, config, speaksGtest);
  const debugging = options.inspectBrk !== undefined;
  const pathIn = (value: string | undefined): string | undefined =>
    value ? resolve(root, value) : undefined;
  return {
    ...project,
    runRoot: root,
    projects: [project, ...(others?.projects ?? [])],
    keysForOwnFiles: others ? listed().keysForOwnFiles(config) : [],
    notices: [...notices, ...(others?.notices ?? [])],
    paths,
    listeners: options.listeners ?? [],

    lastFailed: options.lastFailed ?? false,
    list,
    filter: options.filter,
    alsoRunDisabled: options.alsoRunDisabled ?? false,
    updateSnapshots: options.updateSnapshots ?? false,
    coverage: options.coverage ?? false,
    testOnly: options.testOnly ?? false,
    ...emptyRunRules(layers, options, speaksGtest),
    failIfNoTestSelected: options.failIfNoTestSelected ?? false,
    shard: given.gtestList ? undefined : shard,
    shardBy: options.shardBy ?? 'test',
    timings: options.timings && existingFile('The timings report', options.timings, root),

    deathStyle: options.deathStyle,
    jobs: debugging ? 1 : (jobs ?? availableParallelism()),
    capture: !debugging && (options.capture ?? true),
    inspectBrk: options.inspectBrk,
    // GoogleTest's way to repeat until the first failure.
    failFast: options.failFast ?? (options.breakOnFailure === true && (options.repeat ?? 1) !== 1),
    repeat: options.repeat ?? 1,
    parallelRepeats: options.parallelRepeats ?? false,
    recreateEnvironments: options.recreateEnvironments ?? false,
    seed: options.shuffle ? options.seed || (Date.now() % MAX_SEED) + 1 : undefined,
    diagnose: options.diagnose ?? false,
    watch: options.watch ?? false,
    breakOnFailure: options.breakOnFailure ?? false,
    throwOnFailure: options.throwOnFailure ?? false,
    catchExceptions: options.catchExceptions ?? true,

    reporters,
    jobSummaryFile: jobSummaryFile(reporters, env, root),
    slowest: options.slowest ?? 0,
    brief: options.brief ?? false,
    color: chooseColor(options.color, env),
    printTime: options.printTime ?? true,
    stackTraceDepth: options.stackTraceDepth ?? MAX_STACK_TRACE_DEPTH,
    rerunFlags: used.filter(({ flag }) => flag.rerun).map(({ argument }) => argument),

    tmpRoot: resolve(root, env.TEST_TMPDIR || tmpdir()),
    shardStatusFile: pathIn(env.GTEST_SHARD_STATUS_FILE || env.TEST_SHARD_STATUS_FILE),
    prematureExitFile: pathIn(env.TEST_PREMATURE_EXIT_FILE),
    warningsFile: pathIn(env.TEST_WARNINGS_OUTPUT_FILE),
    // Last, so that a refused command creates no folder.
    outputs: prepareOutputs(layers.map(outputsOf).find(Boolean) ?? [], root),
  };
}

function outputsOf({ outputs, gtestOutputs }: Options): OutputRequest[] | undefined {
  return outputs || gtestOutputs ? [...(outputs ?? []), ...(gtestOutputs ?? [])] : undefined;
}

function chooseReporters(given: Options, config: Options, speaksGtest: boolean): ReporterName[] {
  const asked = given.reporters ?? (speaksGtest ? undefined : config.reporters);
  if (asked) return [...new Set(asked)];
  const isReplaced = config.listeners?.some((listener) => listener.replacesDefaultOutput);
  // A listing is no listener's to replace.
  if (isReplaced && !given.list && !given.gtestList) return [];
  return [speaksGtest ? 'gtest' : 'pretty'];
}

/** Running nothing fails, except under GoogleTest's protocol, where it passes unless a flag says otherwise. */
function emptyRunRules(
  layers: Options[],
  { filter, gtestFilter, grep, failIfNoTestSelected, failIfNoTestLinked }: Options,
  speaksGtest: boolean,
): Pick<Settings, 'passWithNoTests' | 'passWithEmptySelection'> {
  const asked = (forbids: (layer: Options) => boolean | undefined): boolean | undefined =>
    layers
      .map((layer) => (forbids(layer) ? false : layer.passWithNoTests))
      .find((passes) => passes !== undefined);
  const forbidsEmpty = (layer: Options): boolean | undefined =>
    failIfNoTestSelected && layer.failIfNoTestSelected;
  const forbidsNone = (layer: Options): boolean | undefined => failIfNoTestLinked && layer.failIfNoTestLinked;
  const selectsOwnWay = grep !== undefined || (filter !== undefined && !gtestFilter);
  return {
    passWithNoTests:
      asked((layer) => forbidsEmpty(layer) || forbidsNone(layer)) ?? (speaksGtest && !selectsOwnWay),
    passWithEmptySelection: asked(forbidsEmpty) ?? ((speaksGtest || Boolean(gtestFilter)) && !selectsOwnWay),
  };
}

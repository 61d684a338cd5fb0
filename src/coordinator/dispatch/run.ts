// One run or listing, from its files to its exit code.
import { rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { UsageError } from '../../common/input/usage-error.js';
import { contains } from '../../common/plan/glob.js';
import { now } from '../../common/protocol/clock.js';
import { findAddon } from '../../system/native/addon.js';
import { noteOnProcessLimit } from '../supervise/process-limit.js';
import { RunFolder, removeTree } from '../supervise/run-folder.js';
import { findCommit } from './commit.js';
import { Events } from './events.js';
import { exitCodeOf, onInterrupt } from './interrupts.js';
import { Iterations } from './iterations.js';
import { loadPlans, testsOf } from './load-plans.js';
import { PlanTotals } from './plan-totals.js';
import type { RunContext, RunInput } from './run-context.js';
import { RunResources } from './run-resources.js';
import { select } from './selection.js';
import { shareOfFiles, shareOfTests, usableShards } from './shards.js';
import { SnapshotBook } from './snapshots/book.js';
import { surveyMochaProjects } from './survey-mocha.js';

function createMarker(path: string | undefined, what: string): void {
  try {
    if (path) writeFileSync(path, '');
  } catch (error) {
    throw new UsageError(`Cannot write the ${what} ${path}: ${(error as Error).message}`, 1);
  }
}

async function list(context: RunContext): Promise<void> {
  const { settings, resources, events, totals, printListing } = context;
  const ofMocha = await surveyMochaProjects(context);
  const loaded = await loadPlans(context);
  if (resources.interruptedBy) return;
  const { shard, shardBy, reporters } = settings;
  let tests = testsOf(loaded);
  // GoogleTest's listing ignores sharding.
  if (shard && !reporters.includes('gtest')) {
    const usable = usableShards(shard.total, tests.filter(({ disabled }) => !disabled).length);
    const share =
      shardBy === 'file'
        ? shareOfFiles(context, loaded, shard)
        : shareOfTests(context, loaded, shard, usable);
    const wanted = new Map([...share.files].map(([file, ids]) => [file, ids && new Set(ids)]));
    tests = tests.filter(({ file, id }) => wanted.has(file) && (wanted.get(file)?.has(id) ?? true));
  }
  printListing(tests);
  totals.addAll(loaded.plans);
  for (const { file, parts } of loaded.failures) {
    for (const { message, location } of parts) {
      const place = location ? ` at ${location.file}:${location.line}` : '';
      events.notice({ level: 'error', file, message: `The file failed to load${place}: ${message}` });
    }
  }
  // A driver would take any other line for a test's name.
  for (const notice of [...ofMocha, ...totals.notices()]) if (notice.level === 'error') events.notice(notice);
}

const coverage = (): typeof import('../report/coverage/index.js') => require('../report/coverage/index.js');

async function reportCoverage(
  { settings, resources, events, printOutput }: RunContext,
  runFolder: string,
  startedAt: number,
): Promise<void> {
  // A worker writes the counts of the preload modules as it ends.
  await resources.closeRunners();
  const { text, notices } = coverage().reportRun(settings, runFolder, startedAt);
  if (text) printOutput(`\n${text}`);
  for (const notice of notices) events.notice(notice);
}

async function run(context: RunContext, runFolder: string): Promise<void> {
  const { settings, notices, resources, events, totals } = context;
  const start = now();
  const startedAt = Date.now();
  if (settings.coverage) coverage().startCounting(settings, runFolder);
  const commit =
    settings.shard && settings.outputs.length > 0 ? findCommit(settings.root, process.env) : undefined;
  const ofMocha = await surveyMochaProjects(context);
  const selection = await select(context);
  const info = { files: [...selection.files.keys()], startedAt };
  resources.expectFiles(info.files);
  const iterations = new Iterations(context, selection);
  events.emit('onTestProgramStart', info);
  for (const notice of [...notices, ...ofMocha]) events.notice(notice);
  await iterations.run();
  if (settings.coverage && !resources.interruptedBy) await reportCoverage(context, runFolder, startedAt);
  const limitNote = events.failed && noteOnProcessLimit();
  if (limitNote) events.notice({ level: 'note', message: limitNote });
  const { identity } = iterations.selection;
  const shard = identity && { ...identity, ...totals.leftToMerge(), commit };
  await events.endProgram(() => ({
    ...info,
    passed: !events.failed && resources.interruptedBy === undefined,
    durationMs: now() - start,
    iterations: iterations.count,
    properties: events.properties,
    setUps: events.setUps.list(),
    shard,
    interruptedBy: resources.interruptedBy,
  }));
}

/** Gives a function for the exit code, which can still change while stdout drains. */
export async function runTests(input: RunInput): Promise<() => number> {
  const { settings, files, listeners, owners } = input;
  createMarker(settings.shardStatusFile, 'shard status file');
  createMarker(settings.prematureExitFile, 'premature exit file');
  findAddon()?.disableCoreFiles();
  const folder = new RunFolder(settings.tmpRoot);
  const isStrictFor = (file = ''): boolean =>
    settings.strict ||
    settings.projects.some(({ strict, root }) => strict && contains(root, resolve(settings.root, file)));
  const events = new Events(
    listeners,
    settings.root,
    settings.stackTraceDepth,
    settings.listeners,
    isStrictFor,
  );
  const resources = new RunResources({ settings, folder, events }, files, owners);
  const context = {
    ...input,
    resources,
    events,
    snapshots: new SnapshotBook(settings),
    totals: new PlanTotals(settings, files.length, (file) => resources.of(file).isSetUpFile(file)),
  };
  let outputError: NodeJS.ErrnoException | undefined;
  onInterrupt(
    (signal, error) => {
      if (error && !outputError)
        process.stderr.write(`deathtest: stopping, because stdout cannot be written: ${error.message}\n`);
      outputError ??= error;
      resources.interrupt(signal);
      events.hurry();
    },
    () => {
      resources.killEverything();
      removeTree(folder.path);
    },
  );
  process.on('uncaughtException', (error) => events.noteStrayError(error));
  // After the first worker, whose start the run is waiting for.
  const guardianStart = setImmediate(() => folder.startGuardian());
  try {
    await (settings.list ? list(context) : run(context, folder.path));
  } catch (error) {
    resources.interrupt('SIGTERM');
    await resources.tearDown(0);
    throw error;
  } finally {
    clearImmediate(guardianStart);
    await resources.closeRunners();
    const problem = await folder.remove();
    if (problem) process.stderr.write(`deathtest: warning: the temporary folder stays: ${problem}\n`);
  }
  if (settings.prematureExitFile && !resources.interruptedBy)
    rmSync(settings.prematureExitFile, { force: true });
  return () => {
    if (outputError && outputError.code !== 'EPIPE') return 1;
    if (resources.interruptedBy) return exitCodeOf(resources.interruptedBy);
    return events.failed ? 1 : 0;
  };
}

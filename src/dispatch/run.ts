// One run or listing, from its files to its exit code.
import { rmSync, writeFileSync } from 'node:fs';
import type { Listener } from '../config/listener.js';
import { UsageError } from '../input/usage-error.js';
import { findAddon } from '../isolate/addon.js';
import { now } from '../protocol/clock.js';
import type { TestInfo } from '../protocol/results.js';
import type { Settings } from '../protocol/settings.js';
import { RunFolder, removeTree } from '../supervise/run-folder.js';
import { Events } from './events.js';
import { exitCodeOf, onInterrupt } from './interrupts.js';
import { Iterations } from './iterations.js';
import { testsOf } from './load-plans.js';
import { Census } from './plan-totals.js';
import { Stage } from './run-resources.js';
import { select } from './selection.js';
import { type DurationOf, shareOfFiles, shareOfTests } from './shards.js';

export interface RunInput {
  settings: Settings;
  files: string[];
  listeners: Listener[];
  durationOf: DurationOf | undefined;
  /** Prints what tests print, under --no-capture. */
  printOutput(text: string): void;
  printListing(tests: TestInfo[]): void;
}

function createMarker(path: string | undefined, what: string): void {
  try {
    if (path) writeFileSync(path, '');
  } catch (error) {
    throw new UsageError(`Cannot write the ${what} ${path}: ${(error as Error).message}`, 1);
  }
}

async function list(
  { settings, files, durationOf, printListing }: RunInput,
  stage: Stage,
  events: Events,
): Promise<void> {
  const surveyed = await stage.survey(files);
  if (stage.interruptedBy) return;
  const { shard, shardBy, reporters } = settings;
  let tests = testsOf(surveyed);
  // GoogleTest's listing ignores sharding.
  if (shard && !reporters.includes('gtest')) {
    const usable = Math.max(1, Math.min(shard.total, tests.filter(({ disabled }) => !disabled).length));
    const share =
      shardBy === 'file'
        ? shareOfFiles(files, surveyed, shard, durationOf)
        : shareOfTests(files, surveyed, shard, usable, durationOf);
    const wanted = new Map([...share.files].map(([file, ids]) => [file, ids && new Set(ids)]));
    tests = tests.filter(({ file, id }) => wanted.has(file) && (wanted.get(file)?.has(id) ?? true));
  }
  printListing(tests);
  const census = new Census(settings);
  for (const [file, plan] of surveyed.plans) census.add(file, plan);
  const loadErrors = surveyed.failures.flatMap(({ file, parts }) =>
    parts.map(({ message, location }) => ({
      level: 'error' as const,
      file,
      message: `The file failed to load${location ? ` at ${location.file}:${location.line}` : ''}: ${message}`,
    })),
  );
  // A driver would take any other line for a test's name.
  for (const notice of [
    ...loadErrors,
    ...census.notices(files.length).filter(({ level }) => level === 'error'),
  ]) {
    events.failed = true;
    events.notice(notice);
  }
}

async function run({ settings, files, durationOf }: RunInput, stage: Stage, events: Events): Promise<void> {
  const start = now();
  const startedAt = Date.now();
  const census = new Census(settings);
  const selection = await select({ settings, files, stage, census, durationOf });
  const info = { files: [...selection.files.keys()], startedAt };
  const iterations = new Iterations({ settings, stage, events, census, selection, fileCount: files.length });
  events.emit('onTestProgramStart', info);
  await iterations.run();
  await events.endProgram(() => ({
    ...info,
    passed: !events.failed && stage.interruptedBy === undefined,
    durationMs: now() - start,
    iterations: iterations.count,
    properties: events.properties,
    shard: iterations.selection.identity,
    interruptedBy: stage.interruptedBy,
  }));
}

/** Gives a function for the exit code, which can still change while stdout drains. */
export async function runTests(input: RunInput): Promise<() => number> {
  const { settings } = input;
  createMarker(settings.shardStatusFile, 'shard status file');
  createMarker(settings.prematureExitFile, 'premature exit file');
  const addon = findAddon();
  if (typeof addon !== 'string') addon.disableCoreFiles();
  const folder = new RunFolder(settings.tmpRoot);
  const events = new Events(input.listeners, settings.root, settings.stackTraceDepth, input.printOutput);
  const stage = new Stage(settings, folder, events, input.files.length);
  let outputError: NodeJS.ErrnoException | undefined;
  onInterrupt(
    (signal, error) => {
      if (error && !outputError)
        process.stderr.write(`deathtest: stopping, because stdout cannot be written: ${error.message}\n`);
      outputError ??= error;
      stage.interrupt(signal);
      events.hurry();
    },
    () => {
      stage.killEverything();
      removeTree(folder.path);
    },
  );
  process.on('uncaughtException', (error) => events.noteStrayError(error));
  // After the first worker, whose start the run is waiting for.
  const guardianStart = setImmediate(() => folder.startGuardian());
  try {
    await (settings.list ? list(input, stage, events) : run(input, stage, events));
  } catch (error) {
    stage.interrupt('SIGTERM');
    await stage.tearDown(0);
    throw error;
  } finally {
    clearImmediate(guardianStart);
    await stage.closeRunner();
    const problem = await folder.remove();
    if (problem) process.stderr.write(`deathtest: warning: the temporary folder stays: ${problem}\n`);
  }
  if (settings.prematureExitFile && !stage.interruptedBy) rmSync(settings.prematureExitFile, { force: true });
  return () => {
    if (outputError && outputError.code !== 'EPIPE') return 1;
    if (stage.interruptedBy) return exitCodeOf(stage.interruptedBy);
    return events.failed ? 1 : 0;
  };
}

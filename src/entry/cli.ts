// The command.

import { UsageError } from '../common/input/usage-error.js';
import { WATCH_FOLDER } from '../common/protocol/watch-log.js';
import { type Command, readCommand } from '../coordinator/cli/command.js';
import { findTests } from '../coordinator/cli/find-tests.js';
import { warnOfWhatIsLeftOut } from '../coordinator/cli/left-out.js';
import type { Settings } from '../coordinator/config/settings.js';
import { runTests } from '../coordinator/dispatch/run.js';
import { flush, print } from '../coordinator/report/console/output.js';
import { createReporters } from '../coordinator/report/reporters.js';
import { startFirstWorker } from '../coordinator/supervise/workers.js';
import { buildAddonIfNoneFits } from '../system/native/build-on-first-use.js';

const MS_TO_RUN_DRY = 100;

type ExitCode = number | (() => number);

const affected = (): typeof import('../coordinator/cli/affected.js') =>
  require('../coordinator/cli/affected.js');
const lastFailed = (): typeof import('../coordinator/cli/last-failed.js') =>
  require('../coordinator/cli/last-failed.js');
const listing = (): typeof import('../coordinator/report/listing.js') =>
  require('../coordinator/report/listing.js');

function run(settings: Settings): Promise<ExitCode> {
  const watcher =
    settings.watch &&
    (require('../coordinator/cli/watch.js') as typeof import('../coordinator/cli/watch.js'));
  if (watcher && !watcher.isWatched()) return watcher.watch(settings);
  const forks = settings.projects.some(({ style }) => style !== 'threadsafe');
  if (forks) buildAddonIfNoneFits();
  // Environments and coverage change the variables that workers start with.
  const keepsVariables = settings.environments.length === 0 && !settings.coverage;
  if (forks && !settings.inspectBrk && settings.projects.length === 1 && keepsVariables)
    startFirstWorker(settings.testEnv, settings.nodeArgs);
  const { picks, ...found } = settings.lastFailed
    ? lastFailed().findLastFailed(settings)
    : findTests(settings);
  settings.picks = picks;
  const leftOut = settings.lastFailed || settings.list ? [] : warnOfWhatIsLeftOut(settings, found);
  const [files, ...forWatcher] = watcher
    ? affected().followWatchPlan(process.env[WATCH_FOLDER] as string, found.files, settings)
    : [found.files];
  // The tests that a filter is meant for may be in the files that no change has affected.
  if (files.length < found.files.length)
    Object.assign(settings, { passWithNoTests: true, passWithEmptySelection: true });
  const { timings } = settings;
  return runTests({
    settings,
    ...found,
    files,
    notices: [...found.notices, ...leftOut],
    listeners: [...createReporters(settings), ...forWatcher, ...(settings.list ? [] : settings.listeners)],
    timings: timings
      ? (
          require('../coordinator/report/timings.js') as typeof import('../coordinator/report/timings.js')
        ).readTimings(timings, settings.root)
      : undefined,
    // What a test prints must not pass for a TAP line.
    printOutput: settings.reporters.includes('tap') ? (text) => void process.stderr.write(text) : print,
    printListing: (tests) => listing().printListing(settings, tests),
  });
}

async function execute(command: Command): Promise<ExitCode> {
  switch (command.kind) {
    case 'run':
      return run(command.settings);
    case 'merge':
      return (
        require('../coordinator/report/merge.js') as typeof import('../coordinator/report/merge.js')
      ).mergeReports(command);
    case 'doctor':
      return (
        require('../coordinator/cli/doctor.js') as typeof import('../coordinator/cli/doctor.js')
      ).doctor(print);
    case 'print':
      print(command.text);
      return 0;
  }
}

function describeFailure(error: unknown): [message: string, code: number] {
  if (error instanceof UsageError) return [error.message, error.exitCode];
  const { syscall, message, stack } = error as NodeJS.ErrnoException;
  return [syscall ? `the run cannot go on: ${message}` : (stack ?? String(error)), 1];
}

const drained = (stream: NodeJS.WriteStream): Promise<unknown> =>
  new Promise((resolve) => stream.write('', resolve));

/** A test's `process.argv[1]` is this command, and that is the program which `cluster.fork()` starts by default. */
function refuseToBeClusterWorker(): void {
  if (!process.send || !(require('node:cluster') as { isWorker: boolean }).isWorker) return;
  throw new UsageError(
    'cluster.fork() has started the test runner, since it was not told which program to start. ' +
      "Call cluster.setupPrimary({ exec: 'path/to/worker.js' }) first.",
  );
}

async function main(): Promise<void> {
  let finished = false;
  // A config or a listener that exits, or that awaits what never settles, must not end the run green.
  process.on('exit', (code) => {
    if (finished || code !== 0) return;
    process.stderr.write(
      'deathtest: the run ended early: the config or a listener exited, or waits for something that never comes.\n',
    );
    process.exitCode = 1;
  });
  let result: ExitCode;
  try {
    refuseToBeClusterWorker();
    result = await execute(await readCommand(process.argv.slice(2), process.env, process.cwd()));
  } catch (error) {
    (
      require('../coordinator/cli/outdate-reports.js') as typeof import('../coordinator/cli/outdate-reports.js')
    ).outdateReports(process.argv.slice(2), process.env, process.cwd());
    const [message, code] = describeFailure(error);
    flush();
    process.stderr.write(`deathtest: ${message}\n`);
    result = code;
  }
  process.removeAllListeners('uncaughtException');
  flush();
  await Promise.all([drained(process.stdout), drained(process.stderr)]);
  // A write error is announced on the next turn.
  await new Promise(setImmediate);
  finished = true;
  const code = typeof result === 'function' ? result() : result;
  // The config may have left handles open. But a preloaded sanitizer takes all that process.exit skips for leaks.
  if (!process.env.LD_PRELOAD) process.exit(code);
  process.exitCode = code;
  setTimeout(() => process.exit(code), MS_TO_RUN_DRY).unref();
}

main();

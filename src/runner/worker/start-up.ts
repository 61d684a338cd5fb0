// All that has to happen in a test process before any of the user's code runs, in order:
//   1. entry/runtime.ts loads the assertions, which keep the built-ins that they use.
//   2. The probes of the parts of Node that every test needs.
//   3. `startUp`, below.
//   4. In a worker that forks: V8's tuning, the trial fork, and then the warm-up, which would swallow the failures of users' code.
// The preload modules come next, and then the test file.
import { dirname } from 'node:path';
import type { Job } from '../../common/protocol/job.js';
import { EVERYTHING } from '../../common/protocol/watch-log.js';
import { provideScopes } from '../../common/record/scope.js';
import { installLoader, type OnResolved, wrapCompiler } from '../../system/loader/index.js';
import { watchLifecycle } from '../../system/node/exit.js';
import { hideFlagsFromWorkers, hideInternalModules } from '../../system/node/hide-flags.js';
import { rememberFsBinding, rememberOriginals, withOriginals } from '../../system/node/originals.js';
import { poseAsCommand } from '../../system/node/process-object.js';
import { interceptNodeTest } from '../../system/node/test-runner/intercept.js';
import { compileEagerly } from '../../system/node/v8-flags.js';
import { prepareForForks } from '../../system/process/fork.js';
import { watchWhatIsOpened } from '../../system/process/opened.js';
import { watchWhatIsMade } from '../../system/process/origins.js';
import { applyMochaSettings, defineGlobals } from '../compat/mocha/globals.js';
import { lendGlobalsToMocha } from '../compat/mocha/package-exports.js';
import { ADOPTION } from '../compat/node-test/install.js';
import { currentActivity } from '../execute/current-activity.js';
import { noteFile } from '../warm/compiled-ahead.js';
import { logDependency } from './log-dependencies.js';

/** A test must not time out because the cache was empty. The compiler is too large to compile eagerly itself. */
function compileInTest<T>(compile: () => T): T {
  const activity = currentActivity();
  const wasEager = compileEagerly(false);
  try {
    return withOriginals(() => (activity ? activity.offTheClock(compile) : compile()));
  } finally {
    compileEagerly(wasEager);
  }
}

/** For a step that only hides the runner, explains a failure better or saves time. `deathtest doctor` says if one cannot be taken. */
export function ifNodeAllows(step: () => void): void {
  try {
    step();
  } catch {}
}

/** Gives the variables that the process started with. */
export function startUp(job: Job): NodeJS.ProcessEnv {
  const { execArgv, settings } = job;
  // First what later steps would otherwise see changed.
  rememberOriginals();
  ifNodeAllows(rememberFsBinding);
  // The process stops showing how it was started.
  poseAsCommand(execArgv);
  ifNodeAllows(() => hideInternalModules(execArgv));
  ifNodeAllows(() => hideFlagsFromWorkers(execArgv));
  // Wrappers go in before anything can keep what they wrap, and what is open now counts as Node's own.
  watchLifecycle();
  prepareForForks(execArgv);
  watchWhatIsOpened(() => logDependency(EVERYTHING));
  ifNodeAllows(watchWhatIsMade);
  interceptNodeTest(ADOPTION, settings);
  // Files can be loaded, and find a runner to define their tests with.
  const onResolved: OnResolved = (request, importer, file) => {
    lendGlobalsToMocha(request, importer, file);
    logDependency(file);
    if (importer === undefined) noteFile(file);
  };
  installLoader(settings.root, onResolved, dirname(job.base));
  wrapCompiler(compileInTest);
  provideScopes(currentActivity);
  if (settings.globals) defineGlobals();
  if (settings.mocha) applyMochaSettings(settings.mocha);
  return { ...process.env };
}

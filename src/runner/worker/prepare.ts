import { dirname, join } from 'node:path';
import type { Job } from '../../common/protocol/job.js';
import { EVERYTHING } from '../../common/protocol/watch-log.js';
import { provideScopes } from '../../common/record/scope.js';
import { installLoader, type OnResolved, wrapCompiler } from '../../system/loader/index.js';
import { watchLifecycle } from '../../system/node/exit.js';
import { hideRunnerFlags } from '../../system/node/hide-flags.js';
import { rememberOriginals, withOriginals, writeSync } from '../../system/node/originals.js';
import { internalBinding } from '../../system/node/timers.js';
import { compileEagerly } from '../../system/node/v8-flags.js';
import { leave, prepareForForks } from '../../system/process/fork.js';
import { watchWhatIsOpened } from '../../system/process/opened.js';
import { defineGlobals } from '../compat/mocha/globals.js';
import { lendGlobalsToMocha } from '../compat/mocha/package-exports.js';
import { adoptNodeTest } from '../compat/node-test/install.js';
import { currentActivity } from '../execute/current-activity.js';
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

/** Sets a new process up for user code, and hides the runner from it. Gives the variables that it started with. */
export function prepareProcess(job: Pick<Job, 'execArgv' | 'settings'> & Partial<Job>): NodeJS.ProcessEnv {
  hideRunnerFlags(job.execArgv);
  process.argv = [process.execPath, join(__dirname, '../bin/deathtest.cjs')];
  rememberOriginals(internalBinding('fs'));
  watchLifecycle();
  prepareForForks(job.execArgv);
  const isEnvironment = job.base === undefined;
  const onResolved: OnResolved = (request, importer, file) => {
    lendGlobalsToMocha(request, importer, file);
    logDependency(file, isEnvironment);
  };
  installLoader(job.settings.root, onResolved, job.base && dirname(job.base));
  watchWhatIsOpened(() => logDependency(EVERYTHING, isEnvironment));
  wrapCompiler(compileInTest);
  provideScopes(currentActivity);
  adoptNodeTest(job.settings.testOnly);
  if (job.settings.globals) defineGlobals();
  return { ...process.env };
}

/** For an error in the runner's own code. The coordinator reports it as the crash that it is. */
export function crash(error: unknown): never {
  try {
    writeSync(2, `deathtest failed inside this process: ${(error as Error)?.stack ?? error}\n`);
  } finally {
    leave(70);
  }
}

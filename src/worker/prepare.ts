import { dirname, join } from 'node:path';
import { defineGlobals } from '../compat/mocha/globals.js';
import { lendGlobalsToMocha } from '../compat/mocha/package-exports.js';
import { adoptNodeTest } from '../compat/node-test/install.js';
import { currentActivity } from '../execute/current-activity.js';
import { compileEagerly } from '../isolate/engine.js';
import { leave, prepareForForks } from '../isolate/fork.js';
import { hideRunnerFlags } from '../isolate/hide-flags.js';
import { internalBinding } from '../isolate/internals.js';
import { watchLifecycle } from '../isolate/lifecycle.js';
import { watchWhatIsOpened } from '../isolate/opened.js';
import { rememberOriginals, withOriginals, writeSync } from '../isolate/originals.js';
import { installLoader, type OnResolved, wrapCompiler } from '../loader/index.js';
import type { Job } from '../protocol/job.js';
import { EVERYTHING } from '../protocol/watch-log.js';
import { provideScopes } from '../record/scope.js';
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

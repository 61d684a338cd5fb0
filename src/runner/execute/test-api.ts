// What a running test can ask of the runner.

import { join } from 'node:path';
import { didYouMean } from '../../common/input/nearest.js';
import { captureOrigin, reportFailure, SkipSignal } from '../../common/record/failure.js';
import { currentScope } from '../../common/record/scope.js';
import { explainRefusal } from '../../system/files/other-user.js';
import { mkdirSync, readFileSync, withOriginals } from '../../system/node/originals.js';
import { currentActivity } from './current-activity.js';

export interface CurrentTest {
  readonly id: string;
  readonly title: string;
  /** The part of the id before the dot. */
  readonly suite: string;
  /** Absolute. */
  readonly file: string;
  readonly line: number;
  /** From 0, under `--repeat`. */
  readonly iteration: number;
  /** From 1 to `--jobs`, and never the same for two files that run at once. `DEATHTEST_WORKER_ID` holds it too. */
  readonly workerId: number;
  /** Made on first use, and removed by the runner when the test is over. */
  readonly tmpDir: string;
}

/** Ends the test, suite set-up or environment set-up that calls it as skipped. */
export function skip(reason = ''): never {
  const scope = currentScope();
  if (!scope) throw new Error('skip() needs the deathtest runner.');
  if (scope.kind === 'statement')
    reportFailure('skip() cannot be used in a death statement. Call it before.', true);
  if (scope.kind === 'load')
    reportFailure('skip() needs a test or a hook to end. Use test.skip or suite.skip here.', true);
  scope.record({
    type: 'skip',
    message: `${reason}`,
    location: withOriginals(() => captureOrigin().location),
  });
  throw new SkipSignal(`skip() was called${reason && `: ${reason}`}`);
}

function makeTmpDir(path: string): void {
  try {
    mkdirSync(path, { recursive: true });
  } catch (cause) {
    throw new Error(`tmpDir could not be made: ${explainRefusal(cause as Error)}.`, { cause });
  }
}

export function currentTest(): CurrentTest {
  const activity = currentActivity();
  if (!activity?.test)
    throw new Error('currentTest() works in a test, beforeEach and afterEach, and no test is running.');
  const { id, title, suite, file, line } = activity.test.info;
  const { job } = activity.context;
  let made = false;
  return {
    id,
    title,
    suite,
    file: withOriginals(() => join(job.settings.runRoot, file)),
    line,
    iteration: job.iteration,
    workerId: job.workerId,
    get tmpDir(): string {
      const path = activity.tmpDir;
      if (!made) activity.note({ type: 'tmpDir', path });
      if (!made) makeTmpDir(path);
      made = true;
      return path;
    },
  };
}

const environments: Record<string, unknown> = Object.create(null);

/** What the named environment's `setUp` returned. */
// biome-ignore lint/suspicious/noExplicitAny: the caller knows what its own environment returns
export function environment<T = any>(name: string): T {
  const files = currentScope()?.environmentFiles;
  if (!files) throw new Error('environment() needs the deathtest runner.');
  if (name in environments) return environments[name] as T;
  return withOriginals(() => {
    if (!Object.hasOwn(files, name)) {
      const known = Object.keys(files);
      const advice =
        known.length > 0
          ? didYouMean(name, known)
          : ' Environments are listed in the config file, and none starts for a listing.';
      throw new Error(`No environment named "${name}" has been set up.${advice}`);
    }
    const { deserialize } = require('node:v8') as typeof import('node:v8');
    environments[name] = deserialize(readFileSync(files[name] as string));
    return environments[name] as T;
  });
}

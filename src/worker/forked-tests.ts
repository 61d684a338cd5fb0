// The fast style: a fork for each test. The host does not run its event loop meanwhile, which leaves
// its listening sockets to the test and its state the same for the next.

import type { SelectedTest } from '../define/describe-tests.js';
import type { Activity } from '../execute/activity.js';
import { currentActivity } from '../execute/current-activity.js';
import { exitListeners, inheritExitListeners } from '../execute/exit-listeners.js';
import type { JobContext } from '../execute/job-context.js';
import { runTest } from '../execute/run-test.js';
import { startTest } from '../execute/start-activity.js';
import { emptyYoungSpace } from '../isolate/engine.js';
import { fork, leave, ownPid, type Parked, type Reaped, waitForAny } from '../isolate/fork.js';
import { append, withOriginals } from '../isolate/originals.js';
import { countFailedAttempt } from '../plan/next-step.js';
import { MAX_CONCURRENT_TESTS } from '../protocol/job.js';
import { expectRealForks, wantsHugePages } from './huge-pages.js';
import { learnFromTests, markModulesKnown, noteLoadedModules } from './shared-modules.js';

// A fork's exit code lets its host retry or stop without asking the coordinator, who alone gives the verdict.
const EXIT_PASSED = 113;
const EXIT_FAILED = 114;

export const idsOf = (tests: SelectedTest[]): string[] =>
  withOriginals(() => tests.map(({ info }) => info.id));

export function leaveFork({ journal }: JobContext, passed: boolean): never {
  journal.write({ type: 'done', pid: ownPid });
  noteLoadedModules();
  return leave(passed ? EXIT_PASSED : EXIT_FAILED);
}

/** The host looks for modules to share before each of its first forks, which show the most, and then seldom. */
const EAGER_LOOKS = 4;
const FORKS_BETWEEN_COLLECTIONS = 32;
let forkCount = 0;
/** While this is still the current one, none of the user's code has run in the host since the last fork. */
let activityAtLastFork: Activity | undefined;

function shareModules(): void {
  if (!learnFromTests() && forkCount > 1) return;
  noteLoadedModules();
  markModulesKnown();
}

/** Gives 0 in the fork, and its pid in the host. Undefined if the system refuses, which fails `tests`. */
export function forkFor({ journal }: JobContext, tests: SelectedTest[], parked?: Parked): number | undefined {
  const listeners = exitListeners();
  if (++forkCount <= EAGER_LOOKS || forkCount % EAGER_LOOKS === 0) shareModules();
  const filesAreUnchanged = activityAtLastFork === currentActivity();
  if (!filesAreUnchanged || forkCount % FORKS_BETWEEN_COLLECTIONS === 0) emptyYoungSpace();
  try {
    const pid = fork({ filesAreUnchanged, parked });
    activityAtLastFork = currentActivity();
    if (pid === 0) inheritExitListeners(listeners);
    return pid;
  } catch (error) {
    const message = `No process could be started for the test: ${(error as Error).message}. Lower --jobs, or raise the limit on processes or memory.`;
    journal.write({ type: 'refused', ids: idsOf(tests), message });
    return undefined;
  }
}

export function reap(
  { journal }: JobContext,
  isWanted: (pid: number) => boolean,
): Reaped & { passed: boolean } {
  const { pid, status, leftProcesses } = waitForAny(isWanted);
  journal.write({ type: 'reaped', pid, status, leftProcesses });
  return { pid, status, leftProcesses, passed: status.code === EXIT_PASSED };
}

async function beTest(context: JobContext, test: SelectedTest, besideOthers: boolean): Promise<never> {
  const ownOutput = besideOthers ? `${context.job.base}.${ownPid}.output` : undefined;
  if (ownOutput) context.output.capture(ownOutput);
  const activity = startTest(context, test, true, ownOutput);
  await runTest(activity);
  return leaveFork(context, !activity.failed);
}

/**
 * Runs the tests side by side, adding their retries to `waiting`. Gives whether all of them passed.
 * `testsLeft` counts the host's tests from these on.
 */
export function runInForks(
  context: JobContext,
  waiting: SelectedTest[],
  testsLeft: number,
  mayStart: () => boolean,
): boolean | Promise<never> {
  const running: Record<number, SelectedTest> = { __proto__: null } as object as Record<number, SelectedTest>;
  const besideOthers = waiting.length > 1;
  let runningCount = 0;
  let allPassed = true;
  for (let next = 0; next < waiting.length || runningCount > 0; ) {
    if (next < waiting.length && runningCount < MAX_CONCURRENT_TESTS) {
      const test = waiting[next++] as SelectedTest;
      if (!mayStart() || (!allPassed && context.job.settings.failFast)) continue;
      if (wantsHugePages()) expectRealForks(testsLeft);
      const pid = forkFor(context, [test], besideOthers ? undefined : { expected: testsLeft });
      if (pid === 0) return beTest(context, test, besideOthers);
      if (pid === undefined) allPassed = false;
      else {
        running[pid] = test;
        runningCount++;
      }
      continue;
    }
    const { pid, passed } = reap(context, (candidate) => candidate in running);
    const test = running[pid] as SelectedTest;
    delete running[pid];
    runningCount--;
    if (passed) continue;
    if (countFailedAttempt(test)) append(waiting, test);
    else allPassed = false;
  }
  return allPassed;
}

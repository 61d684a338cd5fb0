// The fast style: a fork for each test. The host does not run its event loop meanwhile, which leaves
// its listening sockets to the test and its state the same for the next.

import type { SelectedTest } from '../define/select.js';
import { type Activity, currentActivity } from '../execute/activity.js';
import { exitListeners, inheritExitListeners } from '../execute/exit-listeners.js';
import { openOutput, state } from '../execute/job-context.js';
import { runTest, testActivity } from '../execute/run-test.js';
import { fork, leave, ownPid, type Reaped, waitForAny } from '../isolate/fork.js';
import { append, withOriginals } from '../isolate/originals.js';
import { sendOutputTo } from '../isolate/stdio.js';
import { MAX_CONCURRENT_TESTS } from '../protocol/job.js';
import { loadNotedModules, markModulesKnown, noteLoadedModules } from './shared-modules.js';

// Hints that let the host retry or stop without asking. The verdict is the coordinator's alone.
const EXIT_PASSED = 113;
const EXIT_FAILED = 114;

export function leaveFork(passed: boolean): never {
  state.journal.write({ type: 'done', pid: ownPid });
  noteLoadedModules();
  return leave(passed ? EXIT_PASSED : EXIT_FAILED);
}

/** The first tests of a file show most of what the rest will load. */
const EAGER_LOOKS = 4;
let forkCount = 0;
/** In a host, user code runs only in an activity, or just after one. */
let activityAtLastFork: Activity | undefined;

function shareModules(): void {
  if (!loadNotedModules() && forkCount > 1) return;
  noteLoadedModules();
  markModulesKnown();
}

/** Undefined if the system refuses, which fails `tests`. */
export function forkFor(tests: SelectedTest[]): number | undefined {
  const listeners = exitListeners();
  if (++forkCount <= EAGER_LOOKS || forkCount % EAGER_LOOKS === 0) shareModules();
  try {
    const pid = fork(0, activityAtLastFork === currentActivity());
    activityAtLastFork = currentActivity();
    if (pid === 0) inheritExitListeners(listeners);
    return pid;
  } catch (error) {
    const ids = withOriginals(() => tests.map(({ info }) => info.id));
    const message = `No process could be started for the test: ${(error as Error).message}. Lower --jobs, or raise the limit on processes or memory.`;
    state.journal.write({ type: 'refused', ids, message });
    return undefined;
  }
}

export function reap(isWanted: (pid: number) => boolean): Reaped & { passed: boolean } {
  const { pid, status, leftProcesses } = waitForAny(isWanted);
  state.journal.write({ type: 'reaped', pid, status, leftProcesses });
  return { pid, status, leftProcesses, passed: status.code === EXIT_PASSED };
}

async function beTest(test: SelectedTest, besideOthers: boolean): Promise<never> {
  const ownOutput = besideOthers ? `${state.job.base}.${ownPid}.output` : undefined;
  if (ownOutput) sendOutputTo(openOutput(ownOutput));
  const activity = testActivity(test, true, ownOutput);
  await runTest(activity);
  return leaveFork(!activity.failed);
}

/** Runs the tests side by side, adding their retries to `waiting`. Gives whether all of them passed. */
export function runInForks(waiting: SelectedTest[], mayStart: () => boolean): boolean | Promise<never> {
  const running: Record<number, SelectedTest> = { __proto__: null } as object as Record<number, SelectedTest>;
  const besideOthers = waiting.length > 1;
  let runningCount = 0;
  let allPassed = true;
  for (let next = 0; next < waiting.length || runningCount > 0; ) {
    if (next < waiting.length && runningCount < MAX_CONCURRENT_TESTS) {
      const test = waiting[next++] as SelectedTest;
      if (!mayStart() || (!allPassed && state.job.settings.failFast)) continue;
      const pid = forkFor([test]);
      if (pid === 0) return beTest(test, besideOthers);
      if (pid === undefined) allPassed = false;
      else {
        running[pid] = test;
        runningCount++;
      }
      continue;
    }
    const { pid, passed } = reap((candidate) => candidate in running);
    const test = running[pid] as SelectedTest;
    delete running[pid];
    runningCount--;
    if (passed) continue;
    if (test.attempt++ < test.retries) append(waiting, test);
    else allPassed = false;
  }
  return allPassed;
}

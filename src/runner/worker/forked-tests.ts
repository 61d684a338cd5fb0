// The fast style: a fork for each test. The host does not run its event loop meanwhile, which leaves
// its listening sockets to the test and its state the same for the next.

import { countFailedAttempt, mostAtOnce } from '../../common/plan/next-step.js';
import { append, withOriginals } from '../../system/node/originals.js';
import { fork, lastRound, ownPid, type Parked, type Reaped, waitForAny } from '../../system/process/fork.js';
import type { SelectedTest } from '../define/describe-tests.js';
import type { Activity } from '../execute/activity.js';
import { currentActivity } from '../execute/current-activity.js';
import { exitListeners, inheritExitListeners } from '../execute/exit-listeners.js';
import type { JobContext } from '../execute/job-context.js';
import { runTest } from '../execute/run-test.js';
import { startTest } from '../execute/start-activity.js';
import { expectRealForks, wantsHugePages } from '../warm/huge-pages.js';
import { keepHeapGathered, settleHeap } from '../warm/settle-heap.js';
import { learnFromTests, markModulesKnown, noteLoadedModules } from '../warm/shared-modules.js';
import { leaveAsDone } from './finish-process.js';

// A fork's exit code lets its host retry or stop without asking the coordinator, who alone gives the verdict.
const EXIT_PASSED = 113;
const EXIT_FAILED = 114;

export const idsOf = (tests: SelectedTest[]): string[] =>
  withOriginals(() => tests.map(({ info }) => info.id));

export const leaveFork = (context: JobContext, passed: boolean): Promise<never> =>
  leaveAsDone(context, passed ? EXIT_PASSED : EXIT_FAILED);

/** The host's first tests show the most about what the rest will load, so it pauses after them to look. */
const TESTS_IN_A_ROW = [1, 3];
/** Each row has a cost of its own, so they grow from this length for as long as they run to their end. */
const USUAL_ROW = 64;
const { max } = Math;
let forkCount = 0;
/** While this is still the current one, none of the user's code has run in the host since the last fork. */
let activityAtLastFork: Activity | undefined;

function shareModules(): void {
  if (!learnFromTests() && forkCount > 1) return;
  noteLoadedModules();
  markModulesKnown();
}

/**
 * Gives 0 in the fork, and its pid in the host. Undefined if the system refuses, which fails `tests`. `rounds` is for a host
 * that only waits meanwhile.
 */
export function forkFor(
  context: JobContext,
  tests: SelectedTest[],
  testsLeft: number,
  rounds?: Parked['rounds'],
): number | undefined {
  const listeners = exitListeners();
  forkCount++;
  shareModules();
  const filesAreUnchanged = activityAtLastFork === currentActivity();
  if (!filesAreUnchanged) settleHeap('host', testsLeft);
  keepHeapGathered(lastRound() + 1);
  try {
    const pid = fork({ filesAreUnchanged, parked: rounds && { expected: testsLeft, rounds } });
    activityAtLastFork = currentActivity();
    context.hasForkedTests = pid !== 0;
    if (pid === 0) inheritExitListeners(listeners);
    return pid;
  } catch (error) {
    const message = `No process could be started for the test: ${(error as Error).message}. Lower --jobs, or raise the limit on processes or memory.`;
    const ids = rounds ? [(tests[lastRound()] as SelectedTest).info.id] : idsOf(tests);
    context.journal.write({ type: 'refused', ids, message });
    return undefined;
  }
}

export function reap(
  { journal, output }: JobContext,
  isWanted: (pid: number) => boolean,
): Reaped & { passed: boolean } {
  const { pid, status, leftProcesses } = waitForAny(isWanted);
  journal.write({ type: 'reaped', pid, status, leftProcesses, offset: output.size() });
  return { pid, status, leftProcesses, passed: status.code === EXIT_PASSED };
}

async function beTest(context: JobContext, test: SelectedTest, besideOthers: boolean): Promise<never> {
  const ownOutput = besideOthers ? `${context.job.base}.${ownPid}.output` : undefined;
  if (ownOutput) context.output.capture(ownOutput);
  const activity = startTest(context, test, true, ownOutput);
  await runTest(activity);
  return await leaveFork(context, !activity.failed);
}

/** How many tests `runInTurn` should be given next. */
export const testsInARow = (): number => TESTS_IN_A_ROW[forkCount] ?? max(USUAL_ROW, 2 * (lastRound() + 1));

/**
 * Runs the first of `tests`, and goes on to the others only as far as that is cheap and they pass. Gives how many of
 * those others it ran, and whether the last one passed in the end. `testsLeft` counts the host's tests from these on.
 */
export function runInTurn(
  context: JobContext,
  tests: SelectedTest[],
  testsLeft: number,
  mayStart: () => boolean,
): { others: number; passed: boolean | Promise<never> } {
  let others = 0;
  for (let candidates = tests; ; candidates = [tests[others] as SelectedTest]) {
    if (wantsHugePages()) expectRealForks(testsLeft);
    const rounds = { most: candidates.length, whileCode: EXIT_PASSED };
    const pid = forkFor(context, candidates, testsLeft, rounds);
    others += lastRound();
    const test = tests[others] as SelectedTest;
    if (pid === 0) return { others, passed: beTest(context, test, false) };
    if (pid === undefined) return { others, passed: false };
    if (reap(context, (candidate) => candidate === pid).passed) return { others, passed: true };
    if (!countFailedAttempt(test)) return { others, passed: false };
    if (!mayStart()) return { others, passed: true };
  }
}

/** Adds the tests' retries to `waiting`. Gives whether all of them passed. */
export function runInForks(
  context: JobContext,
  waiting: SelectedTest[],
  mayStart: () => boolean,
): boolean | Promise<never> {
  const running: Record<number, SelectedTest> = { __proto__: null } as object as Record<number, SelectedTest>;
  expectRealForks(waiting.length);
  let runningCount = 0;
  let allPassed = true;
  for (let next = 0; next < waiting.length || runningCount > 0; ) {
    if (next < waiting.length && runningCount < mostAtOnce(waiting)) {
      const test = waiting[next++] as SelectedTest;
      if (!mayStart() || (!allPassed && context.job.settings.failFast)) continue;
      const pid = forkFor(context, [test], waiting.length - next + 1);
      if (pid === 0) return beTest(context, test, true);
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

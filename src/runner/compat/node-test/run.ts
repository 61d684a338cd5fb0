// Has Node run one test or suite hook in the current activity, and reports its subtests as they go.

import { now } from '../../../common/protocol/clock.js';
import { isFailure, type Part, type Subtest } from '../../../common/protocol/results.js';
import { at } from '../../../common/record/failure.js';
import { callerLocation } from '../../../common/record/stack.js';
import { withInterceptor, withoutContext } from '../../../common/record/trace-context.js';
import { apply, writeSync } from '../../../system/node/originals.js';
import { isSuite, lineageOf, type NodeTest } from '../../../system/node/test-runner/shapes.js';
import type { Activity } from '../../execute/activity.js';
import { currentActivity, keepCurrent } from '../../execute/current-activity.js';
import { applySuiteTimeouts, restartDeadline } from './deadlines.js';
import { isScheduled, places } from './registry.js';
import { printToleratedFailure, recordFailure, statusOf } from './verdict.js';

/** A test of ours, while Node runs it. */
interface Run {
  activity: Activity;
  subtestCount: number;
  /** The subtest that began last and has not ended, or else the test itself. */
  innermost: NodeTest;
}

const ONLY_NEEDS_FLAG =
  '.only has no effect in a node:test file, as under node --test, unless --test-only is given.';

const runs = new WeakMap<NodeTest | Activity, Run>();
const begun = new WeakMap<NodeTest, { index: number; start: number; failuresBefore: number }>();
const suitesWithInheritedHooks = new WeakSet<NodeTest>();

const scheduledAround = (test: NodeTest): NodeTest | undefined => lineageOf(test).findLast(isScheduled);

function titlesOf(subtest: NodeTest): string[] {
  return lineageOf(subtest)
    .filter((each) => !isScheduled(each))
    .map(({ name }) => name);
}

function runOf(subtest: NodeTest): Run | undefined {
  const test = scheduledAround(subtest);
  return test && runs.get(test);
}

/** It counts as failed until it has ended, since its process may not live that long. */
function report(run: Run, subtest: NodeTest, status?: Subtest['status']): void {
  const { activity } = run;
  const { index, start } = begun.get(subtest) ?? { index: run.subtestCount++, start: now() };
  if (!status) begun.set(subtest, { index, start, failuresBefore: activity.failureCount });
  const summary: Subtest = {
    titles: titlesOf(subtest),
    status: status ?? 'failed',
    durationMs: now() - start,
  };
  if (status === 'todo' && subtest.error) summary.failedAsTodo = true;
  activity.note({ type: 'subtest', index, hasEnded: status !== undefined, subtest: summary }, true);
}

export function beginSubtest(subtest: NodeTest): void {
  const run = runOf(subtest);
  if (!run) return;
  report(run, subtest);
  run.innermost = subtest;
  restartDeadline(run.activity, subtest, 'body');
}

export function endSubtest(subtest: NodeTest): void {
  const run = runOf(subtest);
  if (!run) return;
  const { activity } = run;
  // A failure of `expect` throws nothing, so Node has not heard of it.
  const hasRecorded = activity.failureCount > (begun.get(subtest)?.failuresBefore ?? activity.failureCount);
  const status = statusOf(subtest);
  if (status === 'todo') printToleratedFailure(subtest);
  if (status === 'failed')
    recordFailure(activity, subtest, `In the subtest "${titlesOf(subtest).join(' › ')}":\n`);
  const isAlone = subtest.parent?.concurrency === 1;
  if (!isSuite(subtest))
    report(run, subtest, status === 'passed' && hasRecorded && isAlone ? 'failed' : status);
  run.innermost = subtest.parent as NodeTest;
  restartDeadline(activity, run.innermost, 'body');
}

export function beginHook(hook: NodeTest, running: () => Promise<void>): Promise<void> {
  const activity = currentActivity();
  const run = activity && runs.get(activity);
  if (!run) return running();
  restartDeadline(run.activity, hook, hook.hookType?.startsWith('before') ? 'beforeEach' : 'afterEach');
  const result = running();
  result.then(() => restartDeadline(run.activity, run.innermost, 'body'));
  return result;
}

const mayFail = (test: NodeTest | null): boolean => Boolean(test?.isTodo || test?.expectFailure);

/** In a test that may fail, a failure of our own assertions goes to Node, which knows what to make of it. */
function routingFailures(test: NodeTest, call: () => unknown): unknown {
  if (!mayFail(test)) return mayFail(test.parent) ? withoutContext(call) : call();
  return withInterceptor((part: Part) => {
    if (!isFailure(part) || test.endTime !== null) return false;
    test.fail(new Error(part.message));
    return true;
  }, call);
}

/** Node calls a body or hook in the async context of its definition, where nothing says which test is running. */
export function withOurContext(
  test: NodeTest,
  callback: (...args: unknown[]) => unknown,
): (...args: unknown[]) => unknown {
  const activity = currentActivity() as Activity;
  return function (this: unknown, ...args) {
    return keepCurrent(activity, () => routingFailures(test, () => apply(callback, this, args)));
  };
}

function recordOutcome(activity: Activity, test: NodeTest, status: 'todo' | 'skipped'): void {
  if (status === 'todo') activity.note({ type: 'todo', hasFailed: Boolean(test.error) });
  activity.record({ type: 'skip', message: `${test.message ?? ''}` });
}

/** Gives false if a suite around `test` has failed, which Node takes for the failure of all its tests. */
function enterSuites(activity: Activity, test: NodeTest): boolean {
  for (const suite of lineageOf(test).filter(isSuite)) {
    if (suite.error || suite.outerSignal?.aborted) {
      suite.error ??= suite.outerSignal?.reason;
      const isAllowed = suite.isTodo ? test.isTodo : suite === test && statusOf(suite) === 'passed';
      if (isAllowed) {
        printToleratedFailure(suite);
        recordOutcome(activity, suite, suite.isTodo ? 'todo' : 'skipped');
      } else recordFailure(activity, suite, `The suite "${suite.name}" failed, so the test did not run.\n`);
      return false;
    }
    if (!suitesWithInheritedHooks.has(suite)) suite.computeInheritedHooks?.();
    suitesWithInheritedHooks.add(suite);
  }
  return true;
}

/** A suite's signal may abort while one of its tests or hooks runs, and no later test need come to notice that. */
async function noticingAborts(
  activity: Activity,
  inner: NodeTest,
  running: () => Promise<void>,
): Promise<void> {
  const live = lineageOf(inner).filter((each) => isSuite(each) && !each.cancelled);
  await running();
  for (const suite of live)
    if (suite.cancelled && !(suite.isTodo && inner.isTodo))
      recordFailure(activity, suite, `The signal of the suite "${suite.name}" aborted.\n`);
}

export async function runTest(test: NodeTest): Promise<void> {
  const activity = currentActivity() as Activity;
  if (!enterSuites(activity, test)) return;
  const run = { activity, subtestCount: 0, innermost: test };
  runs.set(test, run).set(activity, run);
  if ('attempt' in test) test.attempt = activity.test?.failedAttempts;
  test.isClearToSend = () => true;
  applySuiteTimeouts(test);
  restartDeadline(activity, test, 'body');
  await noticingAborts(activity, test, () => test.run());
  test.finished = true;
  runs.delete(activity);
  const status = statusOf(test);
  if (status === 'failed') return recordFailure(activity, test);
  if (status === 'passed') return;
  printToleratedFailure(test);
  recordOutcome(activity, test, status as 'todo' | 'skipped');
}

/** In place of the tests of a suite, or of the file, that has none to run. */
export function runStandIn(holder: NodeTest): void {
  const activity = currentActivity() as Activity;
  if (enterSuites(activity, holder))
    activity.record({ type: 'skip', message: 'There is no test to run here, only hooks.' });
}

export async function runSuiteHook(hook: NodeTest, holder: NodeTest): Promise<void> {
  const activity = currentActivity() as Activity;
  restartDeadline(activity, hook, hook.hookType === 'before' ? 'beforeAll' : 'afterAll');
  await noticingAborts(activity, holder, () => hook.run(holder.getRunArgs()));
  if (!hook.error) return;
  if (!mayFail(holder)) return recordFailure(activity, hook);
  holder.fail(hook.error);
  if (hook.hookType === 'after') printToleratedFailure(holder);
}

/** Node wants such a suite itself to fail. It is not enough that its tests do. */
export function checkExpectedFailure(suite: NodeTest): void {
  suite.pass();
  if (statusOf(suite) === 'failed')
    recordFailure(currentActivity() as Activity, suite, `The suite "${suite.name}" has expectFailure.\n`);
}

export function printDiagnostic(test: NodeTest, message: unknown): void {
  if (!`${message}`.includes('require the --test-only')) writeSync(1, `# ${message}\n`);
  else currentActivity()?.warn(at(places.get(test) ?? callerLocation()) + ONLY_NEEDS_FLAG);
}

// Runs one test with its beforeEach and afterEach hooks, in this process.

import { now } from '../../common/protocol/clock.js';
import { append, nextTurn } from '../../system/node/originals.js';
import { pendingTimers } from '../../system/node/timers.js';
import type { SelectedTest } from '../define/describe-tests.js';
import { type Callback, type Hook, type HookType, inherited, type Suite, timeoutOf } from '../define/tree.js';
import type { Activity } from './activity.js';
import { warnOfExitCode } from './exit-code.js';
import { runNewExitListeners, whoListens } from './exit-listeners.js';
import { catchStrayErrors } from './guards.js';
import { awaitLeftovers, awaitNewTimers, awaitOpenWork, runOutOfWork } from './leaks.js';
import { activeResources } from './open-work.js';
import { runStep } from './step.js';

export function runHook(activity: Activity, phase: HookType, hook: Hook, suite: Suite): Promise<void> {
  const { callback, location, thisIn } = hook;
  const timeout = hook.timeout ?? activity.test?.node.options.timeout ?? timeoutOf(suite, activity.settings);
  return runStep(activity, { phase, callback, location, timeout, self: thisIn?.(suite) });
}

/** The hooks and the body. After a failed set-up, the suites whose set-up began are still torn down. */
export async function runTestSteps(activity: Activity, { node }: SelectedTest): Promise<void> {
  const { lineage } = node.parent;
  let depth = 0;
  for (; depth < lineage.length && !activity.halted; depth++) {
    const suite = lineage[depth] as Suite;
    for (let index = 0; index < suite.hooks.beforeEach.length && !activity.halted; index++) {
      await runHook(activity, 'beforeEach', suite.hooks.beforeEach[index] as Hook, suite);
    }
  }
  if (!activity.halted) {
    const { location, parent, thisIn } = node;
    const callback = node.callback as Callback;
    const timeout = timeoutOf(node, activity.settings);
    await runStep(activity, { phase: 'body', callback, location, timeout, self: thisIn?.(parent) });
    const slow = inherited(node, 'slow');
    if (slow && now() - activity.phaseStart > slow) activity.note({ type: 'slow' });
  }
  while (depth-- > 0) {
    const suite = lineage[depth] as Suite;
    for (let index = 0; index < suite.hooks.afterEach.length; index++) {
      await runHook(activity, 'afterEach', suite.hooks.afterEach[index] as Hook, suite);
    }
  }
}

/** What tests have already been blamed for leaving open. */
export const reportedLeaks: string[] = [];

/** `amongOthers`: tests run beside it in this process, so what is open afterwards need not be its leak. */
export async function runTest(activity: Activity, amongOthers = false): Promise<void> {
  const test = activity.test as SelectedTest;
  const alone = activity.subject.kind === 'test' && activity.subject.alone;
  const resources = activeResources();
  const timers = resources.length > 0 ? pendingTimers() : undefined;
  const listeners = alone ? whoListens() : undefined;
  catchStrayErrors(activity.context);
  if (!alone) activity.context.output.repairStdio();
  const earlierLeaks = reportedLeaks.length;
  await runTestSteps(activity, test);
  if (amongOthers) {
    await nextTurn();
  } else {
    if (timers?.length) await awaitNewTimers(timers);
    if (listeners && process.listenerCount('beforeExit') > 0) {
      const awaitWork = async (): Promise<boolean> => (await awaitOpenWork(activity, resources)).length === 0;
      await runOutOfWork(activity, listeners.beforeExit, awaitWork);
    }
    const leaks = await awaitLeftovers(activity, resources, 'the test');
    for (let index = 0; index < leaks.length; index++) append(reportedLeaks, leaks[index] as string);
  }
  warnOfExitCode(activity, 'the test');
  if (listeners) runNewExitListeners(activity, listeners, timeoutOf(test.node, activity.settings));
  if (activity.failed && earlierLeaks > 0) {
    activity.warn(
      'An earlier test left work running in this process, so the failure may be its. --isolation=test keeps them apart.',
    );
  }
  activity.end(!amongOthers);
}

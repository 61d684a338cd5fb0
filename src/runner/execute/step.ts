// Calls one body or hook, and waits until it has finished in whichever way it chose.
import { types } from 'node:util';
import { now } from '../../common/protocol/clock.js';
import { describeTimeout, type Phase } from '../../common/protocol/journal.js';
import type { Location } from '../../common/protocol/results.js';
import { AssertionFailure, captureOrigin, SkipSignal } from '../../common/record/failure.js';
import { awaitDebugger, callAndPause } from '../../system/node/debugger.js';
import { apply, never, OriginalPromise } from '../../system/node/originals.js';
import type { Callback } from '../define/tree.js';
import type { Activity } from './activity.js';
import { currentActivity } from './current-activity.js';
import { crashWith } from './guards.js';
import { describeWait } from './open-work.js';

const { isGeneratorObject } = types;

export interface Step {
  phase: Phase;
  callback: Callback;
  self?: object | undefined;
  timeout: number;
  location?: Location | undefined;
}

function fail(activity: Activity, error: unknown, lead: string): void {
  const unwinds = error instanceof AssertionFailure || error instanceof SkipSignal;
  if (!activity.settings.catchExceptions && !unwinds) crashWith(error);
  else activity.recordThrown(error, lead);
}

function call(activity: Activity, { phase, callback, self }: Step, args: unknown[]): unknown {
  const inspector = phase === 'body' && activity.context.job.inspectBrk;
  const result = inspector
    ? callAndPause(callback, self, args, () => awaitDebugger(inspector))
    : apply(callback, self, args);
  if (isGeneratorObject(result)) {
    activity.record({
      type: 'fatalFailure',
      message: 'A generator function runs no code when called. Use an async function.',
    });
  }
  return result;
}

function createDone(activity: Activity, finish: () => void): (error?: unknown) => void {
  let called = false;
  return (error) => {
    const listener = activity.ended ? (currentActivity() as Activity) : activity;
    if (called) {
      const owner =
        listener === activity || !activity.test ? '' : ` by the earlier test ${activity.test.info.id}`;
      listener.record({
        type: 'fatalFailure',
        message: `done() was called more than once${owner}.`,
        ...captureOrigin(),
      });
    }
    if (error) listener.recordThrown(error);
    if (!called) finish();
    called = true;
  };
}

/** With both `done` and a promise, it waits for both. */
function untilFinished(activity: Activity, step: Step): Promise<void> {
  return new OriginalPromise((resolve) => {
    const takesDone = step.callback.length > 0;
    let outstanding = takesDone ? 2 : 1;
    const finishOne = (): void => {
      if (--outstanding === 0) resolve();
    };
    activity.abort = resolve;
    let isDone = false;
    const onDone = (): void => {
      isDone = true;
      finishOne();
    };
    const run = async (): Promise<void> => {
      try {
        const result = call(activity, step, takesDone ? [createDone(activity, onDone)] : []);
        if (takesDone || result !== undefined) activity.setAlarm();
        await result;
        finishOne();
      } catch (error) {
        fail(activity, error, isDone ? 'This was thrown after done() had been called: ' : '');
        if (activity.halted || activity.failed) resolve();
      }
    };
    run();
  });
}

export async function runStep(activity: Activity, step: Step): Promise<void> {
  activity.startPhase(step.phase, step.timeout, step.phase === 'body' ? undefined : step.location);
  await untilFinished(activity, step);
  // In a death child the test must not go on, even if the statement calls its `done` or settles what it awaits.
  if (activity.context.isStatement) await never();
  const alarmRang = activity.stopWaiting();
  // The coordinator looks at the clock only now and then. This makes the verdict exact.
  if (alarmRang || (activity.timeout > 0 && now() - activity.phaseStart > activity.timeout)) {
    activity.context.hasRunaway ||= alarmRang;
    const message =
      describeTimeout(activity.phase as Phase, activity.timeout) + (alarmRang ? describeWait(activity) : '');
    activity.record({ type: 'fatalFailure', message, location: activity.location ?? step.location });
  }
  activity.endPhase();
}

// Records what would otherwise end or stall the process unnoticed: stray errors, process.exit, an empty event loop.

import { captureOrigin } from '../../common/record/failure.js';
import { callSites } from '../../common/record/stack.js';
import { setLifecycle } from '../../system/node/exit.js';
import { clearInterval, setInterval, withOriginals } from '../../system/node/originals.js';
import { offerToNodeTest } from '../../system/node/test-runner/root.js';
import { ownPid } from '../../system/process/fork.js';
import { currentActivity } from './current-activity.js';
import { dropInheritedExitListeners } from './exit-listeners.js';
import type { JobContext } from './job-context.js';

const { nextTick } = process;
const HOUR_MS = 3_600_000;

type StrayEvent = 'uncaughtException' | 'unhandledRejection';

function failWith(event: StrayEvent, lead: string): (error: unknown) => void {
  return (error) => {
    // It can tell better whose error it is, if it is in use.
    if (offerToNodeTest(event, error)) return;
    const activity = currentActivity();
    activity?.recordThrown(error, lead);
    activity?.abort?.();
  };
}

const onException = failWith('uncaughtException', 'Uncaught exception: ');
const failWithRejection = failWith('unhandledRejection', 'Unhandled rejection: ');

/** Node's own flag is the way out for a suite that leaves rejections unhandled on purpose. */
function onRejection(reason: unknown): void {
  const activity = currentActivity();
  const flags = `${activity?.context.initialEnv.NODE_OPTIONS} ${activity?.context.job.execArgv}`;
  // Node 20 also announces a failed import in this way.
  const isKnown = reason !== undefined && reason === activity?.thrown;
  if (!isKnown && !/--unhandled-rejections[= ,](warn|none)(?!-)/.test(flags)) failWithRejection(reason);
}

/** Also puts the listeners back after a test that removed them. */
export function catchStrayErrors({ job }: JobContext): void {
  if (!job.settings.catchExceptions) return;
  if (process.listenerCount('uncaughtException', onException) === 0)
    process.on('uncaughtException', onException);
  if (process.listenerCount('unhandledRejection', onRejection) === 0)
    process.on('unhandledRejection', onRejection);
}

export function releaseStrayErrors(): void {
  process.off('uncaughtException', onException);
  process.off('unhandledRejection', onRejection);
}

export function crashWith(error: unknown): void {
  nextTick(() => {
    throw error;
  });
}

let keepAlive: NodeJS.Timeout | undefined;

/** The event loop has run out of work in mid-test. An unreferenced timer may yet wake it, so wait for the deadline. */
function onIdle(): boolean {
  keepAlive = setInterval(() => {}, HOUR_MS);
  return true;
}

export const hasIdled = (): boolean => keepAlive !== undefined;

export function stopKeepingAlive(): void {
  if (keepAlive) clearInterval(keepAlive);
  keepAlive = undefined;
}

function onExiting({ journal }: JobContext): void {
  dropInheritedExitListeners();
  const { location, stack } = withOriginals(() => captureOrigin(callSites(100)));
  const key = currentActivity()?.key ?? -1;
  if (location) journal.write({ type: 'exitCalled', pid: ownPid, key, location, stack });
}

export function guardProcess(context: JobContext): void {
  setLifecycle({ idle: onIdle, exiting: () => onExiting(context) });
  catchStrayErrors(context);
}

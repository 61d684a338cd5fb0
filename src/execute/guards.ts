// Turns what would end or stall the process unnoticed into records.
import { ownPid } from '../isolate/fork.js';
import { setLifecycle } from '../isolate/lifecycle.js';
import { clearInterval, setInterval, withOriginals } from '../isolate/originals.js';
import { captureOrigin } from '../record/failure.js';
import { callSites } from '../record/stack.js';
import { currentActivity } from './activity.js';
import { dropInheritedExitListeners } from './exit-listeners.js';
import { state } from './job-context.js';

const { nextTick } = process;
const HOUR_MS = 3_600_000;

function failWith(lead: string): (error: unknown) => void {
  return (error) => {
    const activity = currentActivity();
    activity?.recordThrown(error, lead);
    activity?.abort?.();
  };
}

const onException = failWith('Uncaught exception: ');
const failWithRejection = failWith('Unhandled rejection: ');

/** Node's own flag is the way out for a suite that leaves rejections unhandled on purpose. */
function onRejection(reason: unknown): void {
  const flags = `${state.initialEnv.NODE_OPTIONS} ${state.job.execArgv}`;
  // Node 20 also announces a failed import in this way.
  const isKnown = reason !== undefined && reason === currentActivity()?.thrown;
  if (!isKnown && !/--unhandled-rejections[= ,](warn|none)(?!-)/.test(flags)) failWithRejection(reason);
}

/** Also puts the listeners back after a test that removed them. */
export function catchStrayErrors(): void {
  if (!state.job.settings.catchExceptions) return;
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

/** An unreferenced timer or handle may still wake the test, so it is the deadline that ends the wait. */
function onIdle(): boolean {
  keepAlive = setInterval(() => {}, HOUR_MS);
  return true;
}

export const hasIdled = (): boolean => keepAlive !== undefined;

export function stopKeepingAlive(): void {
  if (keepAlive) clearInterval(keepAlive);
  keepAlive = undefined;
}

function onExiting(): void {
  dropInheritedExitListeners();
  const { location, stack } = withOriginals(() => captureOrigin(callSites(100)));
  if (location)
    state.journal.write({
      type: 'exitCalled',
      pid: ownPid,
      key: currentActivity()?.key ?? -1,
      location,
      stack,
    });
}

export function guardProcess(): void {
  setLifecycle({ idle: onIdle, exiting: onExiting });
  catchStrayErrors();
}

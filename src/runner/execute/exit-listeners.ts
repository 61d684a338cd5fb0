// An `exit` listener belongs to the process that added it: the host's must not run after every test.
import { apply, withOriginals } from '../../system/node/originals.js';
import type { Activity } from './activity.js';

export type ExitListener = (code: number) => void;

let inheritedListeners: ExitListener[] | undefined;

export const exitListeners = (): ExitListener[] => process.rawListeners('exit') as ExitListener[];

/** Marks the listeners that a fork got from its host, which will run them itself when it ends. */
export function inheritExitListeners(listeners: ExitListener[]): void {
  inheritedListeners = listeners;
}

export function dropInheritedExitListeners(): void {
  withOriginals(() => {
    for (const listener of inheritedListeners ?? []) process.off('exit', listener);
  });
}

/** What goes wrong in a listener is a failure: some assertion libraries check their counts there. */
export function runAtExit(activity: Activity, run: () => void): void {
  process.exitCode = undefined;
  try {
    run();
  } catch (error) {
    activity.recordThrown(error, 'In an exit listener: ');
  }
  if (process.exitCode) {
    activity.record({
      type: 'fatalFailure',
      message: `An exit listener set the exit code to ${process.exitCode}.`,
    });
  }
}

/** What was listening for the end of the process when a test began. */
export interface Listening {
  exit: ExitListener[];
  beforeExit: ExitListener[];
  emit: unknown;
}

const beforeExitListeners = (): ExitListener[] => process.rawListeners('beforeExit') as ExitListener[];

export const whoListens = (): Listening => ({
  exit: exitListeners(),
  beforeExit: beforeExitListeners(),
  emit: process.emit,
});

const addedSince = (earlier: ExitListener[], current: ExitListener[]): ExitListener[] =>
  current.length === 0
    ? current
    : withOriginals(() => current.filter((listener) => !earlier.includes(listener)));

/** Runs the `beforeExit` listeners that are not among `earlier`. Gives whether there were any, and none threw. */
export function runNewBeforeExitListeners(activity: Activity, earlier: ExitListener[]): boolean {
  const added = addedSince(earlier, beforeExitListeners());
  try {
    for (let index = 0; index < added.length; index++)
      apply(added[index] as ExitListener, process, [Number(process.exitCode ?? 0)]);
  } catch (error) {
    activity.recordThrown(error, 'In a beforeExit listener: ');
    return false;
  }
  return added.length > 0;
}

/** Runs and removes the `exit` listeners that a test has added. */
export function runNewExitListeners(activity: Activity, earlier: Listening, timeout: number): void {
  const added = addedSince(earlier.exit, exitListeners());
  // A package such as signal-exit wraps `process.emit` in place of listening. Any process but a fork emits the event later.
  const hasNewWrapper = inheritedListeners !== undefined && process.emit !== earlier.emit;
  if (added.length === 0 && !hasNewWrapper) return;
  activity.startPhase('exit', timeout);
  for (let index = 0; index < added.length; index++) {
    const listener = added[index] as ExitListener;
    process.off('exit', listener);
    runAtExit(activity, () => apply(listener, process, [0]));
  }
  if (!hasNewWrapper) return;
  dropInheritedExitListeners();
  runAtExit(activity, () => process.emit('exit', 0));
}

// An `exit` listener belongs to the process that added it: the host's must not run after every test.
import { apply, withOriginals } from '../../system/node/originals.js';
import type { Activity } from './activity.js';

type ExitListener = (code: number) => void;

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

/** Runs and removes the listeners added since `earlier`. */
export function runNewExitListeners(activity: Activity, earlier: ExitListener[], timeout: number): void {
  if (process.listenerCount('exit') === 0) return;
  const added = withOriginals(() => exitListeners().filter((listener) => !earlier.includes(listener)));
  if (added.length === 0) return;
  activity.startPhase('exit', timeout);
  for (let index = 0; index < added.length; index++) {
    const listener = added[index] as ExitListener;
    process.off('exit', listener);
    runAtExit(activity, () => apply(listener, process, [0]));
  }
}

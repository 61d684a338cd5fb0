// Hears how the process ends. It wraps process.emit, since a test can remove any listener.
import { callSites } from '../../common/record/stack.js';
import { internalBinding, internalModule } from './internals.js';
import { apply, defineProperty, withOriginals } from './originals.js';
import { updateProcessExport } from './process-object.js';

export interface Lifecycle {
  /** The event loop ran dry. Returning true keeps the event from the listeners. */
  idle?(): boolean;
  /** Before any listener hears of an uncaught error or an unhandled rejection. */
  uncaught?: ((error: unknown) => void) | undefined;
  /** Before the `exit` listeners. */
  exiting?(): void;
  /** After them. */
  exited?(code: number): void;
}

const privates = process as unknown as { _exiting: boolean; reallyExit(code: number): never };

/** The last step of `process.exit`, which runs no listener, as it was before any test. */
export const { reallyExit } = privates;
/** The same as it is now. Packages such as signal-exit wrap it to run their handlers. */
export const exitThroughWrappers = (code: number): void => privates.reallyExit(code);
/** False for an `exit` event that something has merely emitted. */
export const isExiting = (): boolean => privates._exiting;

let lifecycle: Lifecycle = {};
let idleWaiter: (() => void) | undefined;

export function setLifecycle(next: Lifecycle): void {
  lifecycle = next;
}

/** `waiter` hears of it, and nobody else, when the event loop next runs dry. */
export function onceIdle(waiter: (() => void) | undefined): void {
  idleWaiter = waiter;
}

let newestWrapper: unknown;

function wrapEmit(original: unknown): unknown {
  function emit(this: unknown, ...args: [string, number]): boolean {
    const callOriginal = (): boolean => apply(original as typeof emit, this, args);
    if (emit !== newestWrapper) return callOriginal();
    if (
      args[0] === 'uncaughtExceptionMonitor' ||
      args[0] === 'uncaughtException' ||
      args[0] === 'unhandledRejection'
    )
      lifecycle.uncaught?.(args[1]);
    if (args[0] === 'beforeExit' && idleWaiter) {
      idleWaiter();
      return false;
    }
    if (args[0] === 'beforeExit' && lifecycle.idle?.()) return false;
    if (args[0] !== 'exit' || !isExiting()) return callOriginal();
    lifecycle.exiting?.();
    const heard = callOriginal();
    lifecycle.exited?.(args[1]);
    return heard;
  }
  newestWrapper = emit;
  return emit;
}

/** It may be called again, since a package that had wrapped `process.emit` earlier puts back what it found then. */
export function watchLifecycle(): void {
  if (process.emit === newestWrapper) return;
  defineProperty(process, 'emit', { value: wrapEmit(process.emit), writable: true, configurable: true });
}

/** As `watchLifecycle`, and whatever is put in the place of `process.emit` later is wrapped at once. */
export function keepWatchingLifecycle(): void {
  if (process.emit !== newestWrapper) wrapEmit(process.emit);
  defineProperty(process, 'emit', { get: () => newestWrapper, set: wrapEmit, configurable: true });
}

/** Calls `listener` just before JavaScript takes a step that may end the process without an `exit` event. */
export function beforeSuddenEnd(listener: () => void, names = ['abort', '_kill', 'reallyExit']): void {
  const steps = process as unknown as Record<string, () => unknown>;
  for (const name of names) {
    const original = steps[name] as () => unknown;
    steps[name] = (...args): unknown => {
      listener();
      return apply(original, process, args);
    };
  }
  updateProcessExport('abort');
}

/** No listener hears of any event from now on, nor does a package that has wrapped `process.emit`. */
export function silenceProcess(): void {
  defineProperty(process, 'emit', { value: () => false, writable: true, configurable: true });
}

/** process.exit and an uncaught error both emit `exit` from Node's JavaScript. Running out of work emits it from C++. */
export const isExitForced = (): boolean =>
  withOriginals(() =>
    callSites(100).some((site) => site.getFileName()?.startsWith('node:internal/process/')),
  );

const endsInReallyExit = (exit: unknown): boolean => `${exit}`.includes('process.reallyExit(');

/** Node's own `process.exit`. It is made anew if something has taken its place. */
export function nodesExit(): typeof process.exit {
  if (endsInReallyExit(process.exit)) return process.exit;
  type PerThread = { wrapProcessMethods(binding: object): Pick<NodeJS.Process, 'exit'> };
  return internalModule<PerThread>('process/per_thread').wrapProcessMethods(
    internalBinding('process_methods'),
  ).exit;
}

/** Runs `process.exit` up to its last step, the one that really ends the process. Gives whether it got there. */
export function dryRunExit(): boolean {
  const exit = nodesExit();
  if (!endsInReallyExit(exit)) return false;
  const before = { reallyExit: privates.reallyExit, _exiting: false, exitCode: process.exitCode };
  let hasArrived = false;
  Object.assign(privates, { reallyExit: () => (hasArrived = true) });
  try {
    apply(exit, process, [0]);
  } finally {
    Object.assign(privates, before);
  }
  return hasArrived;
}

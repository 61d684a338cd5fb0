// Hears how the process ends. It wraps process.emit, since a test can remove any listener.
import { apply, defineProperty } from './originals.js';

export interface Lifecycle {
  /** The event loop ran dry. Returning true keeps the event from the listeners. */
  idle?(): boolean;
  /** Before the `exit` listeners. */
  exiting?(): void;
  /** After them. */
  exited?(code: number): void;
}

let lifecycle: Lifecycle = {};

export function setLifecycle(next: Lifecycle): void {
  lifecycle = next;
}

let idleWaiter: (() => void) | undefined;

/** `waiter` hears of it, and nobody else, when the event loop next runs dry. */
export function onceIdle(waiter: (() => void) | undefined): void {
  idleWaiter = waiter;
}

/** Call it before any user code runs. */
export function watchLifecycle(): void {
  const original = process.emit;
  const state = process as unknown as { _exiting: boolean };
  function emit(this: unknown, ...args: [string, number]): boolean {
    if (args[0] === 'beforeExit' && idleWaiter) {
      idleWaiter();
      return false;
    }
    if (args[0] === 'beforeExit' && lifecycle.idle?.()) return false;
    if (args[0] !== 'exit' || !state._exiting) return apply(original, this, args);
    lifecycle.exiting?.();
    const heard = apply(original, this, args);
    lifecycle.exited?.(args[1]);
    return heard;
  }
  defineProperty(process, 'emit', { value: emit, writable: true, configurable: true });
}

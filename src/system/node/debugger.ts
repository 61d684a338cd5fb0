// For --inspect-brk.
import { internalBinding } from './internals.js';

type Binding = { callAndPauseOnStart?(callback: unknown, self: unknown, ...args: unknown[]): unknown };

const inspector = (): typeof import('node:inspector') => require('node:inspector');

export function awaitDebugger(address: string): void {
  if (inspector().url()) return;
  const colon = address.lastIndexOf(':');
  const host = colon < 0 ? '127.0.0.1' : address.slice(0, colon).replace(/^\[|\]$/g, '');
  inspector().open(Number(address.slice(colon + 1)), host, false);
  if (!inspector().url())
    throw new Error(`The inspector cannot listen on ${address}. Give --inspect-brk a free port.`);
  inspector().waitForDebugger();
}

/** Stops at the callback's first statement. `prepare` runs once it is known that Node can. */
export function callAndPause(
  callback: unknown,
  self: unknown,
  args: unknown[],
  prepare?: () => void,
): unknown {
  const { callAndPauseOnStart } = internalBinding<Binding>('inspector');
  if (!callAndPauseOnStart)
    throw new Error(`--inspect-brk cannot pause at the start of a test in Node ${process.version}.`);
  prepare?.();
  return callAndPauseOnStart(callback, self, ...args);
}

/** Node would otherwise wait at exit until the debugger disconnects. */
export const closeInspector = (): void => inspector().close();

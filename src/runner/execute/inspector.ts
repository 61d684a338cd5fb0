import { internalBinding } from '../../system/node/timers.js';
import type { Callback } from '../define/tree.js';

/** Waits for a debugger the first time, and stops at the callback's first statement. */
export function pauseInInspector(
  address: string,
  callback: Callback,
  self: unknown,
  args: unknown[],
): unknown {
  const inspector = require('node:inspector') as typeof import('node:inspector');
  if (!inspector.url()) {
    const colon = address.lastIndexOf(':');
    const host = colon < 0 ? '127.0.0.1' : address.slice(0, colon).replace(/^\[|\]$/g, '');
    inspector.open(Number(address.slice(colon + 1)), host, false);
    if (!inspector.url())
      throw new Error(`The inspector cannot listen on ${address}. Give --inspect-brk a free port.`);
    inspector.waitForDebugger();
  }
  return internalBinding('inspector').callAndPauseOnStart(callback, self, ...args);
}

/** Node would otherwise wait at exit until the debugger disconnects. */
export function closeInspector(): void {
  (require('node:inspector') as typeof import('node:inspector')).close();
}

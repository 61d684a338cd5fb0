// libuv's handles and requests, as Node wraps them.
import { internalBinding } from './internals.js';

export interface Handle {
  fd?: number;
  hasRef?(): boolean;
  ref?(): void;
  unref?(): void;
}

interface SignalHandle extends Handle {
  onsignal: () => void;
  start(signal: number): void;
  close(): void;
}

interface Privates {
  _getActiveHandles?(): Handle[];
  _getActiveRequests(): unknown[];
  _kill?(pid: number, signal: number): number;
}

const { _getActiveHandles, _getActiveRequests, _kill, kill } = process as NodeJS.Process & Privates;

/** The sockets, servers, watchers and the like that keep the event loop alive. */
export const activeHandles = (): Handle[] => _getActiveHandles?.() ?? [];
export const countActiveRequests = (): number => _getActiveRequests().length;

/** The handle behind a stream or a server, if it has one. */
export const handleOf = (owner: object | null): Handle | undefined =>
  (owner as { _handle?: Handle | null } | null)?._handle ?? undefined;

/** Hears a signal without a listener on `process`, which a test could see or remove. Closing the handle stops that. */
export function watchSignal(signal: number, listener: () => void): SignalHandle {
  const handle = new (internalBinding<{ Signal: new () => SignalHandle }>('signal_wrap').Signal)();
  handle.onsignal = listener;
  handle.start(signal);
  return handle;
}

/** Gives whether it was delivered. The function under `process.kill` is quicker, since it makes no error when it fails. */
export function sendSignal(pid: number, signal: number): boolean {
  try {
    return _kill ? _kill(pid, signal) === 0 : kill(pid, signal);
  } catch {
    return false;
  }
}

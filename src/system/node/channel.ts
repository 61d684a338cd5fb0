// Node's channel to the parent process, which shows as `process.send` and the members and events around it.
import { callSites } from '../../common/record/stack.js';

type Listener = (message: unknown) => void;
type ChannelHandle = { fd: number; setBlocking(blocks: boolean): void; close(): void };

const PUBLIC_MEMBERS = ['send', 'disconnect', 'channel'];
const OTHER_MEMBERS = ['connected', '_send', '_disconnect', '_handleQueue', '_pendingMessage'];
/** How the channel's own listeners, which follow the adding and removing of others, are known. */
const BOOKKEEPING = /refCounted|kPendingMessages/;

const emitter: NodeJS.EventEmitter = process;

const handleKey = (): symbol | undefined =>
  Object.getOwnPropertySymbols(process).find(({ description }) => description === 'kChannelHandle');

/** Other runners hide `process.channel` from tests, but not the handle behind it. */
export const channelHandle = (): ChannelHandle | undefined => Reflect.get(process, handleKey() ?? '');

export const hideSend = (): boolean => Reflect.deleteProperty(process, 'send');

/** Leaves `process` as if it had never had a channel. The socket closes, and any copy of it blocks from now on. */
export function closeChannel(): void {
  channelHandle()?.setBlocking(true);
  channelHandle()?.close();
  for (const key of [...PUBLIC_MEMBERS, ...OTHER_MEMBERS, handleKey() ?? ''])
    Reflect.deleteProperty(process, key);
  emitter.removeAllListeners('internalMessage');
  for (const event of ['newListener', 'removeListener'])
    for (const each of emitter.listeners(event))
      if (BOOKKEEPING.test(`${each}`)) emitter.off(event, each as Listener);
}

/**
 * Offers `send` in place of a channel to one program alone, which is known by the `mark` that it puts on `process` as it
 * starts. Gives its listener for messages, once it has one. By then nothing of all this is left on `process`.
 */
export function standInForChannel(mark: string, send: (message: unknown) => void): Promise<Listener> {
  Object.defineProperty(process, 'send', {
    get: () => (mark in process ? send : undefined),
    configurable: true,
  });
  return new Promise((resolve) => {
    emitter.on('newListener', function take(event: string, listener: Listener) {
      if (event !== 'message' || !(mark in process)) return;
      // The listener is added only after this returns.
      queueMicrotask(() => {
        emitter.off('newListener', take).off(event, listener);
        for (const key of [mark, 'send']) Reflect.deleteProperty(process, key);
        resolve(listener);
      });
    });
  });
}

/**
 * For a fork of another runner, which keeps `send` for itself. That has to go on writing, since an error from it could
 * pass for a death. So Node's own code alone still finds `owner` connected.
 */
export function hideChannel(owner: NodeJS.Process): void {
  for (const name of PUBLIC_MEMBERS) Reflect.deleteProperty(owner, name);
  const get = (): true | undefined =>
    callSites(1, get)[0]?.getFileName() === 'node:internal/child_process' || undefined;
  Object.defineProperty(owner, 'connected', { get, configurable: true });
}

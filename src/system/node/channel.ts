// Node's channel to the parent process, which shows as `process.send` and the members and events around it.
import { callSites } from '../../common/record/stack.js';

type Listener = (message: unknown) => void;

/**
 * For a child's variables. Node adds this one after those that it is given, and the first counts. So the child has the
 * socket of a channel, and Node leaves that alone.
 */
export const WITHOUT_CHANNEL = { NODE_CHANNEL_FD: '' };

const emitter: NodeJS.EventEmitter = process;

/** Other runners hide `process.channel` from tests, but not the handle behind it. */
export function channelDescriptor(): number | undefined {
  const key = Object.getOwnPropertySymbols(process).find(
    ({ description }) => description === 'kChannelHandle',
  );
  return key && Reflect.get(process, key)?.fd;
}

/** For a program that expects a parent to report to. What it sends goes to `listener`. */
export function offerChannel(listener: Listener): void {
  function send(message: unknown, ...rest: unknown[]): boolean {
    listener(message);
    const callback = rest.at(-1);
    if (typeof callback === 'function') process.nextTick(callback, null);
    return true;
  }
  Object.assign(process, { send, connected: true });
}

export const hideSend = (): boolean => Reflect.deleteProperty(process, 'send');

/**
 * Offers `send` in place of a channel to one program alone, which is known by the `mark` that it puts on `process` as it
 * starts. Gives its listener for messages, once it has one. By then nothing of all this is left on `process`.
 */
export function standInForChannel(mark: string, send: (message: unknown) => void): Promise<Listener> {
  delete process.env.NODE_CHANNEL_FD;
  delete process.env.NODE_CHANNEL_SERIALIZATION_MODE;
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
  for (const name of ['send', 'disconnect', 'channel']) Reflect.deleteProperty(owner, name);
  const get = (): true | undefined =>
    callSites(1, get)[0]?.getFileName() === 'node:internal/child_process' || undefined;
  Object.defineProperty(owner, 'connected', { get, configurable: true });
}

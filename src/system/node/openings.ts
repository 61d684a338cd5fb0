// Hears of each connection, Worker and child process as it is opened, and tells what state a connection is in.
import type { ChildProcess } from 'node:child_process';
import type { Socket } from 'node:net';
import type { Worker } from 'node:worker_threads';
import { afterBuiltinLoads } from './internals.js';
import { apply, defineProperty } from './originals.js';

const { getPrototypeOf } = Object;
/** Holds how much a socket had read when it last wrote. */
const READ_AT_LAST_WRITE = Symbol('readAtLastWrite');

function watchWrites(socket: Socket): void {
  const hidden = { configurable: true, writable: true };
  function _writeGeneric(this: Socket & { [READ_AT_LAST_WRITE]: number }, ...args: unknown[]): unknown {
    this[READ_AT_LAST_WRITE] = this.bytesRead;
    return apply(getPrototypeOf(this)._writeGeneric, this, args);
  }
  defineProperty(socket, READ_AT_LAST_WRITE, { ...hidden, value: -1 });
  defineProperty(socket, '_writeGeneric', { ...hidden, value: _writeGeneric });
}

/** Node's own channel for this misses `new Socket().connect()` before Node 22, which is how most drivers connect. */
export function onConnect(listener: (socket: Socket) => void): void {
  afterBuiltinLoads<typeof import('node:net')>('net', ({ exports: { Socket } }) => {
    const original = Socket.prototype.connect;
    function connect(this: Socket, ...args: unknown[]): Socket {
      const result = apply(original, this, args);
      listener(this);
      if (getPrototypeOf(this)._writeGeneric) watchWrites(this);
      return result;
    }
    defineProperty(Socket.prototype, 'connect', { value: connect });
  });
}

/** Whether it has heard nothing since it last spoke. Where its writes cannot be seen, it may have not. */
export const awaitsAnswer = (socket: Socket): boolean =>
  socket.connecting || (Reflect.get(socket, READ_AT_LAST_WRITE) ?? socket.bytesRead) === socket.bytesRead;

const subscribe = <Message>(name: string, listener: (message: Message) => void): void =>
  process.getBuiltinModule('node:diagnostics_channel').subscribe(name, listener as () => void);

export function onWorker(listener: (worker: Worker) => void): void {
  afterBuiltinLoads('internal/worker', () =>
    subscribe<{ worker: Worker }>('worker_threads', ({ worker }) => listener(worker)),
  );
}

/** `listener` gets no child from execSync and its like. If those cannot be heard, it hears of one when they load. */
export function onChildProcess(listener: (child?: ChildProcess) => void): void {
  afterBuiltinLoads<{ spawnSync?(options: unknown): unknown }>('internal/child_process', ({ exports }) => {
    subscribe<{ process: ChildProcess }>('child_process', (message) => listener(message.process));
    const { spawnSync } = exports;
    if (!spawnSync) return listener();
    exports.spawnSync = (options) => {
      listener();
      return spawnSync(options);
    };
  });
}

function bySymbol(object: object | undefined, description: string): unknown {
  for (let owner = object; owner; owner = getPrototypeOf(owner)) {
    const key = Object.getOwnPropertySymbols(owner).find((symbol) => symbol.description === description);
    if (key) return Reflect.get(object as object, key);
  }
  return undefined;
}

/** Whether fetch or node:http only keeps the connection for later requests. */
export function isIdleKeepAlive(socket: Socket): boolean {
  const isAgents = socket.listeners('error').some(({ name }) => name === 'freeSocketErrorListener');
  // fetch's client counts the requests that are waiting or under way.
  return isAgents || bySymbol(bySymbol(socket, 'client') as object | undefined, 'size') === 0;
}

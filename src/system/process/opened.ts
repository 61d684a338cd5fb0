// Remembers who opened each connection, Worker and child process, so that a hazard can be traced to its line.
import type { ChildProcess } from 'node:child_process';
import type { Socket } from 'node:net';
import type { Worker } from 'node:worker_threads';
import { now } from '../../common/protocol/clock.js';
import type { Location } from '../../common/protocol/results.js';
import { formatLocation } from '../../common/record/failure.js';
import { callSites, firstUserLocation } from '../../common/record/stack.js';
import { afterBuiltinLoads } from '../node/builtins.js';
import { append, apply, defineProperty } from '../node/originals.js';

interface Kinds {
  connection: Socket;
  worker: Worker;
  child: ChildProcess;
}

interface Opened<Kind extends keyof Kinds> {
  object: Kinds[Kind];
  sites: NodeJS.CallSite[];
  at: number;
}

const { getPrototypeOf } = Object;

const FRAMES = 30;
const PACKAGE = /.*[\\/]node_modules[\\/]((?:@[^\\/]+[\\/])?[^\\/]+)/;

const IS_OPEN: { [Kind in keyof Kinds]: (object: Kinds[Kind]) => boolean } = {
  connection: (socket) => !socket.destroyed,
  worker: (worker) => worker.threadId !== -1,
  child: (child) => child.exitCode === null && child.signalCode === null,
};

const opened: { [Kind in keyof Kinds]: Opened<Kind>[] } = { connection: [], worker: [], child: [] };
const lengthsAfterPruning = { connection: 0, worker: 0, child: 0 };
let onProgram = (): void => {};

function stillOpen<Kind extends keyof Kinds>(kind: Kind): Opened<Kind>[] {
  const all: Opened<Kind>[] = opened[kind];
  let kept = 0;
  for (let index = 0; index < all.length; index++) {
    const entry = all[index] as Opened<Kind>;
    if (IS_OPEN[kind](entry.object)) all[kept++] = entry;
  }
  all.length = kept;
  lengthsAfterPruning[kind] = kept;
  return all;
}

function note<Kind extends keyof Kinds>(kind: Kind, object: Kinds[Kind]): void {
  const all: Opened<Kind>[] = opened[kind];
  if (all.length > 2 * lengthsAfterPruning[kind]) stillOpen(kind);
  append(all, { object, sites: callSites(FRAMES), at: now() });
  if (kind !== 'connection') onProgram();
}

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
function watchConnections({ prototype }: typeof Socket): void {
  const original = prototype.connect;
  function connect(this: Socket, ...args: unknown[]): Socket {
    const result = apply(original, this, args);
    note('connection', this);
    watchWrites(this);
    return result;
  }
  defineProperty(prototype, 'connect', { value: connect });
}

/** Call it before any user code runs. `programStarted` hears of each Worker and child process. */
export function watchWhatIsOpened(programStarted: () => void): void {
  const subscribe = <Message>(name: string, listener: (message: Message) => void): void =>
    process.getBuiltinModule('node:diagnostics_channel').subscribe(name, listener as () => void);
  onProgram = programStarted;
  afterBuiltinLoads<{ Socket: typeof Socket }>('net', ({ exports }) => watchConnections(exports.Socket));
  afterBuiltinLoads('internal/worker', () =>
    subscribe<{ worker: Worker }>('worker_threads', ({ worker }) => note('worker', worker)),
  );
  afterBuiltinLoads<{ spawnSync(options: unknown): unknown }>('internal/child_process', ({ exports }) => {
    subscribe<{ process: ChildProcess }>('child_process', (message) => note('child', message.process));
    // The channel does not tell of execSync and its like, which all come here.
    const { spawnSync } = exports;
    exports.spawnSync = (options) => {
      onProgram();
      return spawnSync(options);
    };
  });
}

export const countOpen = (kind: keyof Kinds): number => stillOpen(kind).length;

export const hasWorkerYoungerThan = (ms: number): boolean =>
  stillOpen('worker').some(({ at }) => now() - at < ms);

/** Whether some connection is still being made, or has heard nothing since it last spoke. */
export const isAnswerAwaited = (): boolean =>
  stillOpen('connection').some(
    ({ object }) => object.connecting || Reflect.get(object, READ_AT_LAST_WRITE) === object.bytesRead,
  );

/** Such as ", opened by pg from db.test.js:12". Empty if that is not known. */
export function whoOpened(kind: keyof Kinds): string {
  const placesOf = ({ sites }: Opened<keyof Kinds>): Location[] =>
    sites.flatMap((site) => firstUserLocation([site]) ?? []);
  const places =
    stillOpen(kind)
      .map(placesOf)
      .find((found) => found.length > 0) ?? [];
  const ownIndex = places.findIndex(({ file }) => !PACKAGE.test(file));
  const own = places[ownIndex];
  // The package that the user's code called says more than the one that made the call to Node.
  const called = PACKAGE.exec(places[ownIndex < 0 ? 0 : ownIndex - 1]?.file ?? '')?.[1];
  const verb = kind === 'connection' ? 'opened' : 'started';
  if (!own) return called ? `, ${verb} by ${called}` : '';
  return `, ${verb} ${called ? `by ${called} from` : 'at'} ${formatLocation(own)}`;
}

function bySymbol(object: object | undefined, description: string): unknown {
  for (let owner = object; owner; owner = Object.getPrototypeOf(owner)) {
    const key = Object.getOwnPropertySymbols(owner).find((symbol) => symbol.description === description);
    if (key) return Reflect.get(object as object, key);
  }
  return undefined;
}

function isIdleKeepAlive(socket: Socket): boolean {
  const isAgents = socket.listeners('error').some(({ name }) => name === 'freeSocketErrorListener');
  // fetch's client counts the requests that are waiting or under way.
  return isAgents || bySymbol(bySymbol(socket, 'client') as object | undefined, 'size') === 0;
}

/** fetch and node:http keep connections for later requests, and open new ones when those have gone. */
export function dropIdleConnections(): void {
  for (const { object } of stillOpen('connection')) if (isIdleKeepAlive(object)) object.destroy();
}

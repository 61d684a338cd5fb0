// Remembers who opened each connection, Worker and child process, so that a hazard can be traced to its line.
import type { ChildProcess } from 'node:child_process';
import type { Socket } from 'node:net';
import type { Worker } from 'node:worker_threads';
import { now } from '../../common/protocol/clock.js';
import type { Location } from '../../common/protocol/results.js';
import { formatLocation } from '../../common/record/failure.js';
import { currentScope, type Scope } from '../../common/record/scope.js';
import { callSites, firstUserLocation } from '../../common/record/stack.js';
import { awaitsAnswer, isIdleKeepAlive, onChildProcess, onConnect, onWorker } from '../node/openings.js';
import { append } from '../node/originals.js';

interface Kinds {
  connection: Socket;
  worker: Worker;
  child: ChildProcess;
}

interface Opened<Kind extends keyof Kinds> {
  object: Kinds[Kind];
  sites: NodeJS.CallSite[];
  at: number;
  scope: Scope | undefined;
}

/** `kind` is the name that `process.getActiveResourcesInfo` has for what was opened, or `Worker`. */
export interface Opening {
  kind: string;
  scope: Scope | undefined;
  /** As `describeOpener` gives it. */
  opener: string;
}

const FRAMES = 30;
const PACKAGE = /.*[\\/]node_modules[\\/]((?:@[^\\/]+[\\/])?[^\\/]+)/;

const IS_OPEN: { [Kind in keyof Kinds]: (object: Kinds[Kind]) => boolean } = {
  connection: (socket) => !socket.destroyed,
  worker: (worker) => worker.threadId !== -1,
  child: (child) => child.exitCode === null && child.signalCode === null,
};

const opened: { [Kind in keyof Kinds]: Opened<Kind>[] } = { connection: [], worker: [], child: [] };
const lengthsAfterPruning = { connection: 0, worker: 0, child: 0 };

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
  append(all, { object, sites: callSites(FRAMES), at: now(), scope: currentScope() });
}

/** `programStarted` hears of each Worker and child process. */
export function watchWhatIsOpened(programStarted: () => void): void {
  onConnect((socket) => note('connection', socket));
  onWorker((worker) => {
    note('worker', worker);
    programStarted();
  });
  onChildProcess((child) => {
    if (child) note('child', child);
    programStarted();
  });
}

export const countOpen = (kind: keyof Kinds): number => stillOpen(kind).length;

export const hasWorkerYoungerThan = (ms: number): boolean =>
  stillOpen('worker').some(({ at }) => now() - at < ms);

/** Whether some connection is still being made, or has heard nothing since it last spoke. */
export const isAnswerAwaited = (): boolean =>
  stillOpen('connection').some(({ object }) => awaitsAnswer(object));

/** `alive` holds what keeps the event loop alive. Workers are never in it. */
export function openConnectionsAndPrograms(alive: object[]): Opening[] {
  const isAlive = ({ object }: { object: object }): boolean => alive.includes(object);
  const isTcp = (socket: Socket): boolean => socket.connecting || socket.remotePort !== undefined;
  return [
    ...stillOpen('connection')
      .filter(isAlive)
      .map((entry) => ({ ...entry, kind: isTcp(entry.object) ? 'TCPSocketWrap' : 'PipeWrap' })),
    ...stillOpen('child')
      .filter(isAlive)
      .map((entry) => ({ ...entry, kind: 'ProcessWrap' })),
    ...stillOpen('worker').map((entry) => ({ ...entry, kind: 'Worker' })),
  ].map((entry) => ({ kind: entry.kind, scope: entry.scope, opener: describeOpener(entry) }));
}

/** Such as "by pg from db.test.js:12", or "at db.test.js:12". Empty if that is not known. */
export function describeOpener({ sites }: { sites: NodeJS.CallSite[] }): string {
  const places: Location[] = sites.flatMap((site) => firstUserLocation([site]) ?? []);
  const ownIndex = places.findIndex(({ file }) => !PACKAGE.test(file));
  const own = places[ownIndex];
  // The package that the user's code called says more than the one that made the call to Node.
  const called = PACKAGE.exec(places[ownIndex < 0 ? 0 : ownIndex - 1]?.file ?? '')?.[1];
  if (!own) return called ? `by ${called}` : '';
  return `${called ? `by ${called} from` : 'at'} ${formatLocation(own)}`;
}

/** Such as ", opened by pg from db.test.js:12". Empty if that is not known. */
export function whoOpened(kind: keyof Kinds): string {
  const opener = stillOpen(kind).map(describeOpener).find(Boolean);
  return opener ? `, ${kind === 'connection' ? 'opened' : 'started'} ${opener}` : '';
}

/** fetch and node:http keep connections for later requests, and open new ones when those have gone. */
export function dropIdleConnections(): void {
  for (const { object } of stillOpen('connection')) if (isIdleKeepAlive(object)) object.destroy();
}

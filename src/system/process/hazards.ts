// Finds what would make a fork of this process misbehave.
import { access, readlinkSync } from 'node:fs';
import { now } from '../../common/protocol/clock.js';
import { type Hazard, isHazardKind } from '../../common/protocol/hazard.js';
import { addon, type HandleRow } from '../native/addon.js';
import { hasLoaderThread } from '../node/loaded-builtins.js';
import { nextTurn, OriginalPromise, sleep, withOriginals } from '../node/originals.js';
import { countOpen, dropIdleConnections, whoOpened } from './opened.js';
import { awaitIdlePool, countPoolWork, POOL_LIMIT_MS } from './thread-pool.js';

/** Long enough for what is already closing, such as the two ends of a connection, to finish. */
const WAIT_FOR_HANDLES_MS = 100;
const V8_POOL_SIZE = 4;

/** The descriptors and children that the runner itself holds, which no fork touches. */
export const ownDescriptors = new Set<number>([0, 1, 2]);
export const ownChildren = new Set<number>();

const startThreadPool = (then: () => void): void => withOriginals(() => access('/', then));
let ownThreads = 0;
let threadPoolCounted = false;
let firstPoolSize = 0;

/** The main one, V8's pool and its scheduler, and the one that waits for a debugger. */
function threadsOfPlainNode(flags: string): number {
  const given = /--v8[-_]pool[-_]size[= ](\d+)/.exec(flags)?.[1];
  const cores = (): number => process.getBuiltinModule('node:os').availableParallelism();
  const poolSize = given === undefined ? V8_POOL_SIZE : Number(given) || Math.max(cores() - 1, 1);
  return 2 + poolSize + (process.features.inspector && !flags.includes('--disable-sigusr1') ? 1 : 0);
}

const allFlags = (execArgv: string[]): string =>
  `${process.env.NODE_OPTIONS ?? ''} ${execArgv.join(' ')}`.trim();

function configuredPoolSize(): number {
  const size = Number.parseInt(process.env.UV_THREADPOOL_SIZE ?? '4', 10);
  return size > 0 ? Math.min(size, 1024) : 1;
}

/** For a process of another runner, whose start we have not seen. */
export function hasMoreThreadsThanPlainNode(): boolean {
  // Otherwise a few threads of an addon could pass for the pool's.
  if (!threadPoolCounted) startThreadPool(() => {});
  threadPoolCounted = true;
  // That is set in a fork, which has fewer.
  const nodesOwn = ownThreads || threadsOfPlainNode(allFlags(process.execArgv));
  return addon().threadCount() > nodesOwn + configuredPoolSize();
}

/** What the process holds now is Node's own, except for threads that the user's flags may have started already. */
export function noteWhatIsNodes(execArgv: string[]): void {
  const flags = allFlags(execArgv);
  firstPoolSize = configuredPoolSize();
  addon().noteWhatIsNodes();
  startThreadPool(() => {});
  threadPoolCounted = true;
  ownThreads = addon().threadCount();
  if (flags) ownThreads = Math.min(ownThreads, threadsOfPlainNode(flags) + threadPoolSize());
}

export function forgetThreadsAfterFork(): void {
  threadPoolCounted = false;
  ownThreads = 1;
}

/** Call it only when there are no foreign threads, which would count as Node's own from then on. */
export function retireOwnThreads(): void {
  if (!addon().retireThreads()) return;
  threadPoolCounted = false;
  ownThreads = addon().threadCount();
}

/** libuv reads its variable when the pool starts, and a test may have changed it since. */
const threadPoolSize = (): number => addon().libuvThreads() || firstPoolSize;

/** libuv's pool is made again in a fork, so it is no hazard, but only starting it shows whether it ran. */
async function hasForeignThreads(): Promise<boolean> {
  const count = addon().threadCount();
  if (count <= ownThreads) return false;
  if (!threadPoolCounted) {
    await new OriginalPromise<void>((resolve) => startThreadPool(() => resolve()));
    await nextTurn();
    if (!threadPoolCounted) ownThreads += threadPoolSize();
    threadPoolCounted = true;
  }
  return addon().threadCount() > ownThreads;
}

function findHandle(concurrent: boolean): Hazard | undefined {
  const handles = addon().handles();
  let found: Hazard | undefined;
  for (let index = 0; index < handles.length; index++) {
    const { 0: kind, 1: id, 2: listens } = handles[index] as HandleRow;
    if ((kind === 'process' ? ownChildren : ownDescriptors).has(id)) continue;
    // A child process brings pipes with it, and is the better name for them.
    if (kind === 'process') return { kind, detail: withOriginals(() => whoOpened('child')) };
    if (listens) found ??= concurrent ? { kind: 'listener' } : undefined;
    else if (kind === 'tcp' || kind === 'pipe')
      found ??= { kind, detail: withOriginals(() => whoOpened('connection')) };
    else if (isHazardKind(kind)) found ??= { kind };
  }
  return found;
}

function findDescriptor(): Hazard | undefined {
  const unsafe = addon().unsafeDescriptors();
  if (unsafe.length === 0) return undefined;
  return withOriginals(() => {
    const handles = addon().handles();
    const fd = unsafe.find(
      (each) => !ownDescriptors.has(each) && !handles.some((row) => row[2] && row[1] === each),
    );
    return fd === undefined
      ? undefined
      : { kind: 'descriptor', detail: ` (${readlinkSync(`/proc/self/fd/${fd}`)})` };
  });
}

async function findNow(concurrent: boolean): Promise<Hazard | undefined> {
  if (!(await hasForeignThreads()))
    return findHandle(concurrent) ?? (countPoolWork() > 0 ? { kind: 'poolWork' } : findDescriptor());
  return countOpen('worker') > 0
    ? { kind: 'worker', detail: withOriginals(() => whoOpened('worker')) }
    : { kind: 'thread' };
}

/** Lets passing hazards end, and names one that stays. When there is none, fork before the event loop turns. */
export async function findHazard(concurrent = false): Promise<Hazard | undefined> {
  if (hasLoaderThread()) return { kind: process.versions.pnp === undefined ? 'loader' : 'yarnLoader' };
  for (const start = now(); ; ) {
    const hazard = await findNow(concurrent);
    const waitsForPool = hazard?.kind === 'poolWork';
    const timeLeft = start + (waitsForPool ? POOL_LIMIT_MS : WAIT_FOR_HANDLES_MS) - now();
    if (!hazard || timeLeft < 0) return hazard;
    withOriginals(dropIdleConnections);
    await (waitsForPool ? awaitIdlePool(timeLeft) : sleep(1));
  }
}

export function isListening(): boolean {
  return withOriginals(() =>
    addon()
      .handles()
      .some((row) => row[2]),
  );
}

/** Whether something in this process could be called on from outside, though it keeps no event loop alive. */
export function canBeWoken(): boolean {
  const handles = addon().handles();
  for (let index = 0; index < handles.length; index++) {
    const row = handles[index] as HandleRow;
    if (row[0] === 'signal' || !ownDescriptors.has(row[1])) return true;
  }
  return false;
}

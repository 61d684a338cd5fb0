// Finds what would make a fork of this process misbehave.
import { access, readlinkSync } from 'node:fs';
import { now } from '../../common/protocol/clock.js';
import type { ForkObstacle } from '../../common/protocol/tasks.js';
import { hasForeignLoaderThread } from '../loader/index.js';
import { addon, type HandleRow } from '../native/addon.js';
import { nextTurn, OriginalPromise, sleep, withOriginals } from '../node/originals.js';
import { countOpen, dropIdleConnections, whoOpened } from './opened.js';

const WAIT_FOR_REQUESTS_MS = 5000;
/** Long enough for what is already closing, such as the two ends of a connection, to finish. */
const WAIT_FOR_HANDLES_MS = 100;
const V8_POOL_SIZE = 4;
const PENDING_WORK = 'unfinished work in the thread pool';

const HANDLE_NAMES: Record<string, string> = {
  tcp: 'an open connection (TCP socket)',
  pipe: 'an open connection (pipe or Unix socket)',
  process: 'a running child process',
  fs_event: 'a file watcher',
  fs_poll: 'a file watcher',
  poll: "a native addon's descriptor",
};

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

/** What the process holds now is Node's own, except for threads that the user's flags may have started already. */
export function noteWhatIsNodes(execArgv: string[]): void {
  const flags = `${process.env.NODE_OPTIONS ?? ''} ${execArgv.join(' ')}`.trim();
  const size = Number.parseInt(process.env.UV_THREADPOOL_SIZE ?? '4', 10);
  firstPoolSize = size > 0 ? Math.min(size, 1024) : 1;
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

function findHandle(concurrent: boolean): string | undefined {
  const handles = addon().handles();
  let found: string | undefined;
  for (let index = 0; index < handles.length; index++) {
    const row = handles[index] as HandleRow;
    if ((row[0] === 'process' ? ownChildren : ownDescriptors).has(row[1])) continue;
    // A child process brings pipes with it, and is the better name for them.
    if (row[0] === 'process') return HANDLE_NAMES.process + withOriginals(() => whoOpened('child'));
    if (!row[2] && (row[0] === 'tcp' || row[0] === 'pipe'))
      found ??= HANDLE_NAMES[row[0]] + withOriginals(() => whoOpened('connection'));
    else if (!row[2]) found ??= HANDLE_NAMES[row[0]];
    else if (concurrent) found ??= 'a listening socket, which concurrent tests would share';
  }
  return found;
}

function findDescriptor(): string | undefined {
  const unsafe = addon().unsafeDescriptors();
  if (unsafe.length === 0) return undefined;
  return withOriginals(() => {
    const handles = addon().handles();
    const fd = unsafe.find(
      (each) => !ownDescriptors.has(each) && !handles.some((row) => row[2] && row[1] === each),
    );
    return fd === undefined ? undefined : `an open descriptor (${readlinkSync(`/proc/self/fd/${fd}`)})`;
  });
}

async function findNow(concurrent: boolean): Promise<string | undefined> {
  if (await hasForeignThreads()) {
    return countOpen('worker') > 0
      ? `a running Worker${withOriginals(() => whoOpened('worker'))}`
      : 'a thread of a Worker, an addon or a profiler';
  }
  return findHandle(concurrent) ?? (addon().activeRequests() > 0 ? PENDING_WORK : findDescriptor());
}

function describeLoaderThread(): string {
  if (process.versions.pnp === undefined)
    return 'a loader thread (module.register, as tsx and ts-node use), which TypeScript does not need here';
  return "the loader thread of Yarn's Plug'n'Play (`nodeLinker: node-modules` in .yarnrc.yml does without it)";
}

/** Lets passing hazards end, and names one that stays. When there is none, fork before the event loop turns. */
export async function findHazard(concurrent = false): Promise<string | undefined> {
  if (hasForeignLoaderThread()) return describeLoaderThread();
  const start = now();
  for (;;) {
    const hazard = await findNow(concurrent);
    if (!hazard || now() - start > (hazard === PENDING_WORK ? WAIT_FOR_REQUESTS_MS : WAIT_FOR_HANDLES_MS))
      return hazard;
    withOriginals(dropIdleConnections);
    await sleep(1);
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

/** The failure of a test that insists on the fast style. */
export function refusal({ kind, cause }: ForkObstacle): string {
  if (kind === 'unavailable')
    return `The fast style is unavailable: ${cause}. Use the style auto or threadsafe.`;
  return (
    `The fast style cannot fork here: the process holds ${cause}, which a fork would break or share. ` +
    'Close it first, or use the style auto or threadsafe.'
  );
}

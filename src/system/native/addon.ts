import { existsSync, readlinkSync } from 'node:fs';
import { join } from 'node:path';

export const STOP_POLLING = 1;
export const NEW_SESSION = 2;
/** For a process in which V8 and others have threads. Throws EBUSY if they never rest. */
export const AMONG_THREADS = 4;
/** Does not wait for V8's threads to rest. Only for a child that does next to nothing. */
export const AT_ONCE = 8;
/** A Worker or an addon has threads, which the child must not wait for as it ends. */
export const LOSES_THREADS = 16;

export type HandleRow = [type: string, descriptorOrPid: number, listening: 0 | 1];

export interface Addon {
  /**
   * The child gets 0 and a process group of its own, and is killed when its parent dies. With `expected` above 0 it
   * may borrow this process's memory, and the call then returns only when it has ended. See `LoanTerms` in addon.h.
   */
  fork(flags: number, expected?: number, ...terms: number[]): number;
  /** How many children came before the one that `fork` last gave, in the same call. */
  round(): number;
  /** Call it once, in a worker or below one. Gives what rules out borrowing on this system, if anything does. */
  prepareToLend(): string | undefined;
  /** Ends Node's pools of threads until they are next needed. Gives whether there were any. */
  retireThreads(): 0 | 1;
  reportSpoiltTo(journal: string): void;
  /** How many of this process's children got a copy of its memory. */
  realForks(): number;
  hasTwin(): 0 | 1;
  dismissTwin(): void;
  /** Gives the exit code, or minus the signal's number. Undefined if `block` is 0 and none has ended. */
  reap(pid: number, block: 0 | 1): [pid: number, status: number] | undefined;
  /** Blocks until the child has ended, or for at most `ms`. On a kernel before 5.3 it returns at once. */
  awaitExit(pid: number, ms: number): void;
  /** Dies with `parent`, leaves its process group, and adopts orphans. */
  becomeWorker(parent: number): void;
  disableCoreFiles(): void;
  redirect(from: number, to: number): void;
  /** As `redirect`, for a descriptor that programs are not to inherit. */
  replace(from: number, to: number): void;
  takeTerminal(fd: number): void;
  pipe(): [read: number, write: number];
  /** Neither end blocks. */
  socketPair(): [number, number];
  /** The name of the script that defines a function, or that a bound function leads to. */
  fileOfFunction(value: unknown): unknown;
  /** A file with no name that is kept in memory, or -1. */
  memoryFile(): number;
  handles(): HandleRow[];
  activeRequests(): number;
  /** How many descriptors and wake-ups keep the event loop alive for native code. Message ports are among them. */
  nativeWaits(): number;
  /** Throws away the datagrams and connections that wait at this process's listening sockets. */
  discardArrivals(): void;
  /** The descriptors that are open now count as Node's own, and libuv's pool is measured whenever it starts. */
  noteWhatIsNodes(): void;
  /** Those that a fork would share, and that are not known to be harmless. Some may belong to `handles`. */
  unsafeDescriptors(): number[];
  /** The size of libuv's pool, or 0 if it was not seen to start. */
  libuvThreads(): number;
  /** Leaves out the V8 pool that a fork has started. */
  threadCount(): number;
  /** Children forked from now on get offsets of their own in the files that are open now. */
  noteOpenFiles(): void;
  missingSymbol(): string | undefined;
  startWorkerPool(): 0 | 1;
  /** Runs nothing first. */
  exit(code: number): never;
  /** For a fork whose event loop is about to run dry: it exits once Node has run the addons' clean-up hooks. */
  exitAfterCleanUp(code: number): void;
  /** Whether the user's code has loaded an addon, or any other library. */
  holdsForeignCode(): 0 | 1;
  pid(): number;
  /** Copies Node's code onto huge pages, where the system allows it. */
  useHugePages(): void;
  /** Moves a large heap onto huge pages, where the system allows it. */
  gatherHeap(): void;
  /** Collects until nothing more goes, and gives back all the memory that V8 can spare. */
  shrinkHeap(): void;
  /**
   * Before a signal kills the process, its native frames go to the journal, and `describe` is called on top of its stack.
   * That gives whether any JavaScript was running. At a deadline it may be called again if none was.
   */
  watchFatalSignals(journal: string, describe: () => boolean): void;
  unwatchFatalSignals(): void;
}

export interface NoAddon {
  reason: string;
  /** Whether a build on this machine could help. */
  isWorthBuilding?: boolean;
}

const { dlopen } = process;
let loaded: Addon | NoAddon | undefined;

/** A digest of the addon's sources, from scripts/build.js. */
declare const DEATHTEST_ADDON: string;

/** Where an addon that was built on this machine may be. The second is for a package whose folder is read-only. */
export function ownBuilds(): string[] {
  const { XDG_CACHE_HOME, HOME } = process.env;
  const name = `${process.arch}-${DEATHTEST_ADDON}.node`;
  const cache = XDG_CACHE_HOME || (HOME && join(HOME, '.cache'));
  return [join(__dirname, '.cache', name), ...(cache ? [join(cache, 'deathtest', name)] : [])];
}

/** In a new pid namespace that has kept the outer /proc, the ids there belong to other processes. */
function hasOwnProc(): boolean {
  try {
    return readlinkSync('/proc/self') === `${process.pid}`;
  } catch {
    return false;
  }
}

function load(): Addon | NoAddon {
  if (process.platform !== 'linux')
    return { reason: `fork is supported on Linux only, not ${process.platform}` };
  if (!hasOwnProc()) return { reason: '/proc is missing, or belongs to another pid namespace' };
  let reason = `the native addon is not shipped for linux-${process.arch}`;
  for (const file of [join(__dirname, `../prebuilds/linux-${process.arch}.node`), ...ownBuilds()]) {
    if (!existsSync(file)) continue;
    const module = { exports: {} as Addon };
    try {
      dlopen(module, file);
    } catch (error) {
      reason = `the native addon does not load (${(error as Error).message})`;
      continue;
    }
    const missing = module.exports.missingSymbol();
    return missing === undefined
      ? module.exports
      : { reason: `Node ${process.version} does not export ${missing}` };
  }
  return { reason, isWorthBuilding: true };
}

export function whyNoAddon(): NoAddon | undefined {
  loaded ??= load();
  return 'reason' in loaded ? loaded : undefined;
}

export const findAddon = (): Addon | undefined => (whyNoAddon() ? undefined : (loaded as Addon));

/** After a build. If that has failed, `reason` is what is said from now on. */
export function lookForAddonAgain(reason?: string): void {
  loaded = reason === undefined ? undefined : { reason };
}

/** Empty for a native function, and for anything else. */
export function fileOfFunction(value: unknown): string {
  const file = addon().fileOfFunction(value);
  return typeof file === 'string' ? file : '';
}

/** For callers that know it is there. */
export function addon(): Addon {
  const missing = whyNoAddon();
  if (missing) throw new Error(missing.reason);
  return loaded as Addon;
}

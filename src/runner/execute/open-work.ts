// Puts into words what keeps a process's event loop alive, and where that was opened.
import type { Scope } from '../../common/record/scope.js';
import { findAddon } from '../../system/native/addon.js';
import { append, withOriginals } from '../../system/node/originals.js';
import { tracedOpenings } from '../../system/process/origins.js';
import { countPoolWork } from '../../system/process/thread-pool.js';
import type { Activity } from './activity.js';
import { hasIdled } from './guards.js';

const MOST_PLACES = 5;
/** Our own names, for what Node does not list. */
export const POOL_WORK = 'ThreadPoolWork';
const NATIVE_WAIT = 'NativeWait';

const KINDS: Record<string, string> = {
  Timeout: 'timer',
  Immediate: 'immediate',
  TCPServerWrap: 'server',
  TCPSocketWrap: 'socket',
  UDPWrap: 'UDP socket',
  PipeWrap: 'pipe or Unix socket',
  ProcessWrap: 'child process',
  FSEventWrap: 'file watcher',
  StatWatcher: 'file watcher',
  MessagePort: 'message port or Worker',
  [POOL_WORK]: 'task in the thread pool',
  [NATIVE_WAIT]: 'DNS query, or wait of a native addon',
};

const listedResources: () => string[] = process.getActiveResourcesInfo;

export function activeResources(): string[] {
  const resources = listedResources();
  // What native code waits for, such as a DNS query or an addon's thread.
  let unlisted = findAddon()?.nativeWaits() ?? 0;
  // A message port is a wait that Node does list.
  for (let index = 0; unlisted > 0 && index < resources.length; index++)
    if (resources[index] === 'MessagePort') unlisted--;
  for (; unlisted > 0; unlisted--) append(resources, NATIVE_WAIT);
  return resources;
}

export function addedSince(before: readonly string[]): string[] {
  const added = activeResources();
  if (added.length === 0) return added;
  return withOriginals(() => {
    for (const kind of before) {
      const index = added.indexOf(kind);
      if (index >= 0) added.splice(index, 1);
    }
    return added;
  });
}

export function describeKinds(open: string[]): string {
  return [...new Set(open)]
    .map((kind) => `${open.filter((other) => other === kind).length} × ${KINDS[kind] ?? 'request'} (${kind})`)
    .join(', ');
}

/** Node does not list a Worker. It shows as its port, or as a wait of native code. */
const isAmong = (kinds: string[], kind: string): boolean =>
  kind === 'Worker' ? kinds.includes('MessagePort') || kinds.includes(NATIVE_WAIT) : kinds.includes(kind);

/** A line for each place at which something of those kinds was opened. Each starts with a line break. */
export function describeOpeners(kinds: string[], isToBlame: (scope?: Scope) => boolean): string {
  const lines = tracedOpenings()
    .filter(({ kind, scope, opener }) => opener && isAmong(kinds, kind) && isToBlame(scope))
    .map(({ kind, opener }) => `\nA ${KINDS[kind] ?? kind} was opened ${opener}.`);
  return [...new Set(lines)].slice(0, MOST_PLACES).join('');
}

/** What may have kept an activity waiting until its time was up. It starts with a line break, unless it is empty. */
export function describeWait(activity: Activity): string {
  if (hasIdled())
    return '\nThe event loop ran out of work: a promise never settled, or done() was never called.';
  const open = activeResources();
  if (open.length === 0 && findAddon() && countPoolWork() > 0) append(open, POOL_WORK);
  if (open.length === 0) return '';
  return withOriginals(
    () =>
      `\nStill open: ${describeKinds(open)}.${describeOpeners(open, (scope) => scope === activity || scope?.kind !== 'test')}`,
  );
}

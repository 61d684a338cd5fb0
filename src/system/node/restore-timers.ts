// In a fork of another runner: undoes fake timers, since nobody there would move their clock.
import { syncBuiltinESMExports } from 'node:module';
import timers from 'node:timers';
import { isUnderOurRunner } from '../../common/protocol/process-kind.js';
import type { Global } from './realm.js';

type Saved = [owner: object, name: string, original: PropertyDescriptor | undefined];

const TIMERS = ['Timeout', 'Interval', 'Immediate'].flatMap((kind) => [`set${kind}`, `clear${kind}`]);
const GLOBALS = [...TIMERS, 'Date', 'queueMicrotask'];

const save = (owner: object, names: string[]): Saved[] =>
  names.map((name) => [owner, name, Object.getOwnPropertyDescriptor(owner, name)]);

/** What node:test's mock timers replace. They keep the originals where nothing can reach them. */
function saveWhatNodeMocks(): Saved[] {
  const { promises } = timers;
  return [
    ...save(globalThis, GLOBALS),
    ...save(timers, TIMERS),
    ...save(promises, TIMERS),
    ...save(promises.scheduler, ['wait']),
    ...save(AbortSignal, ['timeout']),
  ];
}

const atLoad = isUnderOurRunner() ? [] : saveWhatNodeMocks();

export function restoreTimers(seen: Global, isForeign: (value: unknown) => boolean): void {
  // jest, vitest and sinon share one library, which marks each fake with its clock.
  for (const name of GLOBALS) Reflect.get(seen, name)?.clock?.uninstall?.();
  for (const [owner, name, original] of atLoad) {
    if (!isForeign(Reflect.get(owner, name))) continue;
    if (original) Object.defineProperty(owner, name, original);
    else Reflect.deleteProperty(owner, name);
  }
  // jest's legacy fakes have no clock.
  for (const name of TIMERS)
    if (isForeign(Reflect.get(seen, name))) Reflect.set(seen, name, Reflect.get(timers, name));
  if (isForeign(seen.process.nextTick)) seen.process.nextTick = process.nextTick;
  syncBuiltinESMExports();
}

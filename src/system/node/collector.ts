// Collects garbage on demand, in a process that is tuned for forks, and leaves no `gc` for tests to see.
import { runInNewContext } from 'node:vm';
import { withOriginals } from './originals.js';
import { tunedEngine } from './v8-flags.js';

type Collect = (options?: { type: 'minor' }) => void;

/** Both are kept before a test can replace them. There is a `gc` if the user has given --expose-gc. */
const evaluateInNewContext = runInNewContext;
let collect = (globalThis as { gc?: Collect }).gc;

/** It takes a millisecond or two. Until it is called, nothing may be collected here. */
export function takeCollector(): void {
  if (collect || !tunedEngine) return;
  const flagsBefore = tunedEngine.cachedDataVersionTag();
  tunedEngine.setFlagsFromString('--expose-gc');
  try {
    collect = withOriginals(() => evaluateInNewContext('globalThis.gc'));
  } catch {
    // The children are only slower.
  }
  collect ??= () => {};
  // The user's code may have set that flag itself.
  if (tunedEngine.cachedDataVersionTag() !== flagsBefore) tunedEngine.setFlagsFromString('--no-expose-gc');
}

export function collectAll(): void {
  if (!tunedEngine) return;
  collect?.();
  // V8 puts off freeing what it has found, and each child would do that anew. It finishes before it measures its code.
  tunedEngine.updateHeapCodeStatisticsBuffer?.();
}

/** Otherwise each child would move the same young objects again, as soon as it had made a few of its own. */
export function emptyYoungSpace(): void {
  if (!tunedEngine) return;
  // An object moves out when it survives its second collection.
  collect?.({ type: 'minor' });
  collect?.({ type: 'minor' });
}

/** With the memory of buffers, which also brings a collection nearer. */
export function heapBytes(): number {
  if (!tunedEngine) return 0;
  const { heapStatisticsBuffer: sizes, kUsedHeapSizeIndex, kExternalMemoryIndex } = tunedEngine;
  tunedEngine.updateHeapStatisticsBuffer();
  return (sizes[kUsedHeapSizeIndex] ?? 0) + (sizes[kExternalMemoryIndex] ?? 0);
}

// A collection that is nearly due in a parent is begun by each of its children, and undone when that ends. And each child
// takes time for every page that its parent holds. So a parent whose heap has grown puts it in order before it forks.
import { addon } from '../../system/native/addon.js';
import { collectAll, emptyYoungSpace, heapBytes, takeCollector } from '../../system/node/collector.js';
import { FIRST_COLLECTION_MB, HEAP_GROWTH } from '../../system/node/v8-flags.js';

/** The costs and the gains all grow with the heap, so how many children it takes does not depend on the heap's size. */
const CHILDREN_WORTH_EMPTYING_FOR = 8;
const CHILDREN_WORTH_COLLECTING_FOR = 16;
/** Until its first collection, we only estimate how much room a process has. With so many children, we make sure. */
const CHILDREN_WORTH_MAKING_SURE_FOR = 256;
/** Shrinking takes several collections, and V8 forgets the ES modules that were compiled ahead. */
const CHILDREN_WORTH_SHRINKING_FOR = 4096;
/** Most of the pages that have been split are split again at once, so it seldom pays. */
const CHILDREN_BETWEEN_GATHERINGS = 16_384;
/** A new worker has about as much room as if a collection had left this much. */
const BYTES_AT_START = (FIRST_COLLECTION_MB * 1e6) / HEAP_GROWTH;
/** How far the heap may grow after a full collection. A worker leaves room for its hosts, and a host for its tests. */
const TOLERATED_GROWTH = { worker: HEAP_GROWTH / 2, host: HEAP_GROWTH - 0.5 };

let collectedBytes: number | undefined;
let childrenSinceGathering = 0;

function gatherHeap(): void {
  addon().gatherHeap();
  childrenSinceGathering = 0;
}

function isCollectionNear(parent: keyof typeof TOLERATED_GROWTH, children: number): boolean {
  if (collectedBytes === undefined && parent === 'host' && children >= CHILDREN_WORTH_MAKING_SURE_FOR)
    return true;
  return heapBytes() > (collectedBytes ?? BYTES_AT_START) * TOLERATED_GROWTH[parent];
}

/** Call it when code has run that may have changed the heap. `children` are those still to come. */
export function settleHeap(parent: keyof typeof TOLERATED_GROWTH, children: number): void {
  if (children >= CHILDREN_WORTH_EMPTYING_FOR) takeCollector();
  emptyYoungSpace();
  if (children < CHILDREN_WORTH_COLLECTING_FOR || !isCollectionNear(parent, children)) return;
  if (parent === 'host' && children >= CHILDREN_WORTH_SHRINKING_FOR) addon().shrinkHeap();
  collectAll();
  collectedBytes = heapBytes();
  gatherHeap();
}

/** `children` have run since the last call. Their writes split huge pages into small ones again. */
export function keepHeapGathered(children: number): void {
  childrenSinceGathering += children;
  if (childrenSinceGathering >= CHILDREN_BETWEEN_GATHERINGS) gatherHeap();
}

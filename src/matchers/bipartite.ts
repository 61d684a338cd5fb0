export const UNMATCHED = -1;

export interface Matching {
  size: number;
  /** For each node of one side, its partner on the other, or `UNMATCHED`. */
  partnerOfLeft: Int32Array;
  partnerOfRight: Int32Array;
}

type HasEdge = (left: number, right: number) => boolean;

const PRESENT = 1;
const ABSENT = 2;

/** An edge costs a call to a matcher, so each is looked at only when needed, and once. */
function remembering(hasEdge: HasEdge, rightCount: number): HasEdge {
  const rows: Uint8Array[] = [];
  return (left, right) => {
    rows[left] ??= new Uint8Array(rightCount);
    const row = rows[left];
    row[right] ||= hasEdge(left, right) ? PRESENT : ABSENT;
    return row[right] === PRESENT;
  };
}

/** A maximum matching, by a breadth-first search for an augmenting path from each left node. */
export function maximumMatching(leftCount: number, rightCount: number, test: HasEdge): Matching {
  const hasEdge = remembering(test, rightCount);
  const partnerOfLeft = new Int32Array(leftCount).fill(UNMATCHED);
  const partnerOfRight = new Int32Array(rightCount).fill(UNMATCHED);
  const reachedFrom = new Int32Array(rightCount).fill(UNMATCHED);
  const queue = new Int32Array(leftCount);
  const free = new Set(partnerOfRight.keys());

  const findFree = (left: number): number => {
    for (const right of free) if (hasEdge(left, right)) return right;
    return UNMATCHED;
  };

  const flipPath = (lastLeft: number, lastRight: number): void => {
    free.delete(lastRight);
    for (let left = lastLeft, right = lastRight; right !== UNMATCHED; left = reachedFrom[right] as number) {
      const released = partnerOfLeft[left] as number;
      partnerOfLeft[left] = right;
      partnerOfRight[right] = left;
      right = released;
    }
  };

  const augment = (start: number): boolean => {
    let tail = 0;
    const reach = (left: number): boolean => {
      queue[tail++] = left;
      const right = findFree(left);
      if (right === UNMATCHED) return false;
      flipPath(left, right);
      // The marks of a search that fails stay, since nothing beyond them will ever lead to a free node.
      if (tail > 1) reachedFrom.fill(UNMATCHED);
      return true;
    };
    if (reach(start)) return true;
    for (let head = 0; head < tail; head++) {
      const left = queue[head] as number;
      for (let right = 0; right < rightCount; right++) {
        if (reachedFrom[right] !== UNMATCHED || !hasEdge(left, right)) continue;
        reachedFrom[right] = left;
        if (reach(partnerOfRight[right] as number)) return true;
      }
    }
    return false;
  };

  let size = 0;
  for (let left = 0; left < leftCount && free.size > 0; left++) if (augment(left)) size++;
  return { size, partnerOfLeft, partnerOfRight };
}

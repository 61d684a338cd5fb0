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

/**
 * A maximum matching, by Pothen and Fan's method: rounds of depth-first searches for disjoint augmenting
 * paths, until a round finds none. It keeps its own stack, since a path may be as long as the container.
 */
export function maximumMatching(leftCount: number, rightCount: number, test: HasEdge): Matching {
  const hasEdge = remembering(test, rightCount);
  const partnerOfLeft = new Int32Array(leftCount).fill(UNMATCHED);
  const partnerOfRight = new Int32Array(rightCount).fill(UNMATCHED);
  const visited = new Uint8Array(rightCount);
  const path = new Int32Array(leftCount);
  // Where each left node's search resumes. Free nodes only get fewer, so that search never starts over.
  const nextFree = new Int32Array(leftCount);
  const nextUnvisited = new Int32Array(leftCount);

  let backwards = false;

  const findFree = (left: number): number => {
    let right = nextFree[left] as number;
    while (right < rightCount && !(partnerOfRight[right] === UNMATCHED && hasEdge(left, right))) right++;
    nextFree[left] = right;
    return right < rightCount ? right : UNMATCHED;
  };

  const findUnvisited = (left: number): number => {
    for (let step = nextUnvisited[left] as number; step < rightCount; step++) {
      const right = backwards ? rightCount - 1 - step : step;
      if (visited[right] === 1 || !hasEdge(left, right)) continue;
      nextUnvisited[left] = step;
      return right;
    }
    nextUnvisited[left] = rightCount;
    return UNMATCHED;
  };

  const flipPath = (depth: number, freeRight: number): void => {
    for (let at = depth, right = freeRight; at >= 0; at--) {
      const left = path[at] as number;
      const released = partnerOfLeft[left] as number;
      partnerOfLeft[left] = right;
      partnerOfRight[right] = left;
      right = released;
    }
  };

  const augment = (start: number): boolean => {
    path[0] = start;
    for (let depth = 0; depth >= 0; ) {
      const left = path[depth] as number;
      const free = findFree(left);
      if (free !== UNMATCHED) {
        visited[free] = 1;
        flipPath(depth, free);
        return true;
      }
      const taken = findUnvisited(left);
      if (taken === UNMATCHED) depth--;
      else {
        visited[taken] = 1;
        path[++depth] = partnerOfRight[taken] as number;
      }
    }
    return false;
  };

  let size = 0;
  for (let sizeBefore = -1; size > sizeBefore; ) {
    sizeBefore = size;
    // Searching always from the same end takes many more rounds.
    backwards = !backwards;
    visited.fill(0);
    nextUnvisited.fill(0);
    for (let left = 0; left < leftCount && size < rightCount; left++) {
      if (partnerOfLeft[left] === UNMATCHED && augment(left)) size++;
    }
  }
  return { size, partnerOfLeft, partnerOfRight };
}

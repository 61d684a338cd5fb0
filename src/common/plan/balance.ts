interface Item {
  index: number;
  weight: number;
}

interface Bin {
  items: Item[];
  load: number;
}

const TOLERANCE = 1.05;
/** The searches stop after a count of steps, never after a time: every machine must reach the same split. */
const MAX_PACKING_STEPS = 1_000_000;
const MAX_EXCHANGES_TRIED = 50_000_000;

/**
 * Gives each weight one of `count` bins, so that the fullest is within 5% of the best possible.
 * Placing a light item in the emptiest bin cannot break that bound, so only the heavy ones need a search.
 */
export function balance(weights: readonly number[], count: number): number[] {
  const items = weights.map((weight, index) => ({ index, weight })).sort((a, b) => b.weight - a.weight);
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  const lowerBound = Math.max(total / count, items[0]?.weight ?? 0);
  const heavy = items.filter(({ weight }) => weight > lowerBound * (TOLERANCE - 1));

  let bins = emptyBins(count);
  fillEmptiest(bins, heavy);
  evenOut(bins);
  while (fullest(bins).load > lowerBound * TOLERANCE) {
    const better = pack(heavy, count, Math.floor(fullest(bins).load / TOLERANCE));
    if (!better) break;
    bins = better;
    evenOut(bins);
  }
  fillEmptiest(bins, items.slice(heavy.length));

  const binOf = weights.map(() => 0);
  for (const [number, bin] of bins.entries()) for (const { index } of bin.items) binOf[index] = number;
  return binOf;
}

function emptyBins(count: number): Bin[] {
  return Array.from({ length: count }, () => ({ items: [], load: 0 }));
}

function fullest(bins: Bin[]): Bin {
  return bins.reduce((best, bin) => (bin.load > best.load ? bin : best));
}

function put(bin: Bin, item: Item): void {
  bin.items.push(item);
  bin.load += item.weight;
}

function take(bin: Bin, item: Item): Item {
  bin.items.splice(bin.items.lastIndexOf(item), 1);
  bin.load -= item.weight;
  return item;
}

function fillEmptiest(bins: Bin[], items: Item[]): void {
  for (const item of items) {
    const emptiest = bins.reduce((best, bin) => (bin.load < best.load ? bin : best));
    put(emptiest, item);
  }
}

/** Moves or swaps single items between two bins for as long as that brings their loads closer. */
function evenOut(bins: Bin[]): void {
  let steps = 0;
  for (let improved = true; improved && steps < MAX_EXCHANGES_TRIED; ) {
    improved = false;
    for (const from of bins) {
      for (const to of bins) {
        steps += from.items.length * (to.items.length + 1);
        if (from.load > to.load && exchange(from, to)) improved = true;
      }
    }
  }
}

function exchange(from: Bin, to: Bin): boolean {
  const gap = from.load - to.load;
  let best: { given: Item; returned: Item | undefined } | undefined;
  let bestGap = gap;
  for (const given of from.items) {
    for (const returned of [undefined, ...to.items]) {
      const newGap = Math.abs(gap - 2 * (given.weight - (returned?.weight ?? 0)));
      if (newGap < bestGap) [best, bestGap] = [{ given, returned }, newGap];
    }
  }
  if (!best) return false;
  put(to, take(from, best.given));
  if (best.returned) put(from, take(to, best.returned));
  return true;
}

/** Searches for a split with no bin over `capacity`, a whole number. The items come heaviest first. */
function pack(items: Item[], count: number, capacity: number): Bin[] | undefined {
  const bins = emptyBins(count);
  const lightest = items.at(-1)?.weight ?? 0;
  let steps = 0;
  // `spare` is the room that may still go unused. A gap too small for any item uses some of it up.
  const placeFrom = (position: number, spare: number): boolean => {
    const item = items[position];
    if (!item) return true;
    steps += count;
    const triedLoads = new Set<number>();
    for (const bin of bins) {
      if (steps > MAX_PACKING_STEPS) return false;
      const gap = capacity - bin.load - item.weight;
      const wasted = gap < lightest ? gap : 0;
      if (gap < 0 || wasted > spare || triedLoads.has(bin.load)) continue;
      triedLoads.add(bin.load);
      put(bin, item);
      if (placeFrom(position + 1, spare - wasted)) return true;
      take(bin, item);
    }
    return false;
  };
  const spare = items.reduce((room, { weight }) => room - weight, capacity * count);
  return placeFrom(0, spare) ? bins : undefined;
}

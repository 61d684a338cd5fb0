/** The items of one lane run at most `jobs` at a time. */
export interface Lanes<Item, Lane extends { jobs: number }> {
  laneOf(item: Item): Lane;
  /** How many items may wait for their lane while later ones go ahead. There may be no end to the items. */
  lookAhead: number;
  /** Called when the last running item of a lane has ended, and no other has taken its place. */
  onIdle: ((lane: Lane) => Promise<void>) | undefined;
}

/** Runs `work` on the items in order, at most `count` at a time. An item whose lane is full lets later ones pass. */
export async function inParallel<Item, Lane extends { jobs: number }>(
  count: number,
  items: Iterable<Item>,
  work: (item: Item) => Promise<void>,
  { laneOf, lookAhead, onIdle }: Lanes<Item, Lane>,
): Promise<void> {
  const iterator = items[Symbol.iterator]();
  const waiting: Item[] = [];
  const running = new Map<Lane, number>();
  const sleepers: (() => void)[] = [];
  const runningIn = (lane: Lane): number => running.get(lane) ?? 0;
  const hasRoom = (item: Item): boolean => runningIn(laneOf(item)) < laneOf(item).jobs;

  /** Gives the first item that may start, and counts it as running. */
  function take(): Item | undefined {
    let position = waiting.findIndex(hasRoom);
    while (position === -1 && waiting.length <= lookAhead) {
      const next = iterator.next();
      if (next.done) break;
      waiting.push(next.value);
      if (hasRoom(next.value)) position = waiting.length - 1;
    }
    if (position === -1) return undefined;
    const [item] = waiting.splice(position, 1) as [Item];
    running.set(laneOf(item), runningIn(laneOf(item)) + 1);
    return item;
  }

  async function takeTurns(): Promise<void> {
    for (let item = take(); item !== undefined || waiting.length > 0; ) {
      if (item === undefined) {
        await new Promise<void>((wake) => sleepers.push(wake));
        item = take();
        continue;
      }
      const lane = laneOf(item);
      await work(item);
      running.set(lane, runningIn(lane) - 1);
      item = take();
      for (const wake of sleepers.splice(0)) wake();
      if (onIdle && runningIn(lane) === 0) await onIdle(lane);
    }
  }
  await Promise.all(Array.from({ length: count }, takeTurns));
}

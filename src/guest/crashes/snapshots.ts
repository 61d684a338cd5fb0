// vitest and jest both keep a file's snapshots in one object, and save that when the file ends. So that a crash loses none
// of them, each test's changes to it go into the journal, and the next worker makes them again.
import { types } from 'node:util';

/** A member of the state, a key in that, and its value. Without a value, the key has gone. */
export type SnapshotChange = [member: string, key: unknown, value?: unknown];

export type SnapshotState = Record<string, unknown> & { _counters?: Map<string, number> };

const SETTINGS = /environment|format|initialData/i;
/** The key of a member that is a plain value. */
const WHOLE = null;

function entriesOf(value: unknown): Map<unknown, unknown> {
  if (types.isMap(value)) return new Map(value);
  if (types.isSet(value)) return new Map([...value].map((key) => [key, true]));
  return new Map<unknown, unknown>(
    Object(value) === value ? Object.entries(value as object) : [[WHOLE, value]],
  );
}

export function applySnapshotChanges(state: SnapshotState, changes: SnapshotChange[]): void {
  for (const [member, key, ...value] of changes) {
    const holder = state[member] as Record<string, unknown>;
    if (key === WHOLE) state[member] = value[0];
    else if (types.isMap(holder) || types.isSet(holder)) {
      if (value.length === 0) holder.delete(key);
      else if (types.isMap(holder)) (holder as Map<unknown, unknown>).set(key, value[0]);
      else holder.add(key);
    } else if (value.length === 0) delete holder[key as string];
    else holder[key as string] = value[0];
  }
}

/** Gives a function that tells what has changed since its last call. */
export function followSnapshots(state: SnapshotState): () => SnapshotChange[] {
  const countAssertions = (): number =>
    [...(state._counters?.values() ?? [])].reduce((sum, count) => sum + count, 0);
  const copy = (): Map<string, Map<unknown, unknown>> =>
    new Map(
      Object.entries(state)
        .filter(([member, value]) => !SETTINGS.test(member) && typeof value !== 'function')
        .map(([member, value]) => [member, entriesOf(value)]),
    );
  let count = countAssertions();
  let before = copy();
  return () => {
    // Most tests make no such assertion.
    if (countAssertions() === count) return [];
    const now = copy();
    const changes: SnapshotChange[] = [];
    for (const [member, entries] of now) {
      const earlier = before.get(member) ?? new Map();
      for (const key of earlier.keys()) if (!entries.has(key)) changes.push([member, key]);
      for (const [key, value] of entries) if (earlier.get(key) !== value) changes.push([member, key, value]);
    }
    count = countAssertions();
    before = now;
    return changes;
  };
}

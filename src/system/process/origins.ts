// Remembers where each timer, server and the like was made, so that a leak or a timeout can name the line.
import type { Server } from 'node:net';
import { now } from '../../common/protocol/clock.js';
import { currentScope, type Scope } from '../../common/record/scope.js';
import { type SavedStack, saveStack, sitesOf } from '../../common/record/stack.js';
import { onConstruction } from '../node/constructions.js';
import { activeHandles } from '../node/handles.js';
import { apply } from '../node/originals.js';
import { pendingTimers } from '../node/timers.js';
import { type Opening, openConnectionsAndPrograms } from './opened.js';

interface Made {
  kind: string;
  scope: Scope | undefined;
  /** A stack holds the `this` of each frame, and a test may be waiting for one of those to be collected. */
  stack: WeakRef<SavedStack>;
}

const FRAMES = 12;
/** A stack takes some microseconds, so a test that makes timers by the thousand has only some of them traced. */
const TRACED_AT_ONCE = 50;
const REFILL_MS = 10;

const { set } = WeakMap.prototype;
const OriginalWeakRef = WeakRef;
const made = new WeakMap<object, Made>();
let allowance = TRACED_AT_ONCE;
let emptyUntil = 0;

function mayTrace(): boolean {
  if (allowance === 0 && now() >= emptyUntil) allowance = TRACED_AT_ONCE;
  if (allowance === 0) return false;
  if (--allowance === 0) emptyUntil = now() + REFILL_MS;
  return true;
}

function note(object: object, kind: string): void {
  const scope = currentScope();
  if (!scope || (kind === 'Timeout' && !mayTrace())) return;
  try {
    apply(set, made, [object, { kind, scope, stack: new OriginalWeakRef(saveStack(FRAMES, note)) }]);
  } catch {
    // A test may have locked `Error`, and its timer has to work all the same.
  }
}

export const watchWhatIsMade = (): void => onConstruction(note);

/** What keeps the event loop alive, as far as it is known where that came from. */
export function tracedOpenings(): Opening[] {
  const alive = [...pendingTimers().filter((timer) => timer.hasRef()), ...activeHandles()];
  const constructed = alive.flatMap((object) => {
    const found = made.get(object);
    const stack = found?.stack.deref();
    if (!found || !stack) return [];
    const isUnixSocket = found.kind === 'TCPServerWrap' && typeof (object as Server).address() === 'string';
    return { kind: isUnixSocket ? 'PipeWrap' : found.kind, scope: found.scope, sites: sitesOf(stack) };
  });
  return [...constructed, ...openConnectionsAndPrograms(alive)];
}

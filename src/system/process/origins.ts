// Remembers where each timer, server and the like was made, so that a leak or a timeout can name the line.
import type { Server } from 'node:net';
import { now } from '../../common/protocol/clock.js';
import { currentScope, type Scope } from '../../common/record/scope.js';
import { type SavedStack, saveStack, sitesOf } from '../../common/record/stack.js';
import { onConstruction } from '../node/constructions.js';
import { activeHandles } from '../node/handles.js';
import { append, apply, withOriginals } from '../node/originals.js';
import { holdsLoopLongerThan, pendingTimers } from '../node/timers.js';
import { describeOpener, type Opening, openConnectionsAndPrograms } from './opened.js';

interface Made {
  kind: string;
  scope: Scope | undefined;
  /** A stack holds the `this` of each frame, and a test may be waiting for a timer's maker to be collected. */
  stack: { deref(): SavedStack | undefined };
  /** The stack in words, which no collection takes away. */
  opener?: string;
}

const FRAMES = 12;
/** A stack takes some microseconds, so a test that makes timers by the thousand has only some of them traced. */
const TRACED_AT_ONCE = 50;
const REFILL_MS = 10;
/** A timer that fires sooner is hardly ever the cause of a leak or a timeout. */
const BRIEF_MS = 100;

const { set } = WeakMap.prototype;
const OriginalWeakRef = WeakRef;
const { queueMicrotask } = globalThis;
const made = new WeakMap<object, Made>();
let newTimers: NodeJS.Timeout[] = [];
let allowance = TRACED_AT_ONCE;
let emptyUntil = 0;

function mayTrace(): boolean {
  if (allowance === 0 && now() >= emptyUntil) allowance = TRACED_AT_ONCE;
  if (allowance === 0) return false;
  if (--allowance === 0) emptyUntil = now() + REFILL_MS;
  return true;
}

/** A weak reference holds until the microtasks have run. By then a timer has also been unref'ed, if it is to be. */
function readNewTimers(): void {
  const timers = newTimers;
  newTimers = [];
  for (let index = 0; index < timers.length; index++) {
    const timer = timers[index] as NodeJS.Timeout;
    if (holdsLoopLongerThan(timer, BRIEF_MS)) unlessLocked(() => trace(timer));
  }
}

function note(object: object, kind: string): void {
  const scope = currentScope();
  if (!scope || (kind === 'Timeout' && !mayTrace())) return;
  try {
    const saved = saveStack(FRAMES, note);
    const stack = kind === 'Timeout' ? new OriginalWeakRef(saved) : { deref: () => saved };
    apply(set, made, [object, { kind, scope, stack }]);
    if (kind !== 'Timeout') return;
    if (newTimers.length === 0) queueMicrotask(readNewTimers);
    append(newTimers, object as NodeJS.Timeout);
  } catch {
    // A test may have locked `Error`, and its timer has to work all the same.
  }
}

export const watchWhatIsMade = (): void => onConstruction(note);

const keepingLoopAlive = (): object[] => [
  ...pendingTimers().filter((timer) => timer.hasRef()),
  ...activeHandles(),
];

function trace(object: object): Opening[] {
  const found = made.get(object);
  if (!found) return [];
  const stack = found.stack.deref();
  if (stack) found.opener ??= describeOpener({ sites: sitesOf(stack) });
  const isUnixSocket = found.kind === 'TCPServerWrap' && typeof (object as Server).address() === 'string';
  return [{ kind: isUnixSocket ? 'PipeWrap' : found.kind, scope: found.scope, opener: found.opener ?? '' }];
}

/** No stack can be read once a test has locked `Error`. */
function unlessLocked(read: () => Opening[]): Opening[] {
  try {
    return withOriginals(read);
  } catch {
    return [];
  }
}

/** What keeps the event loop alive, as far as it is known where that came from. */
export const tracedOpenings = (): Opening[] =>
  unlessLocked(() => {
    const alive = keepingLoopAlive();
    return [...alive.flatMap(trace), ...openConnectionsAndPrograms(alive)];
  });

// The scheduler: it says where a file's next tests run. The coordinator and the processes that hold the file all
// ask this one function, and only carry out its answer. It also runs after tests that may have replaced the
// methods of arrays, so what those processes reach uses plain loops.

import type { ForkObstacle } from '../protocol/hazard.js';
import { MAX_CONCURRENT_TESTS, type PlannedTest } from '../protocol/job.js';
import type { Style } from '../protocol/settings.js';

export interface WaitingTest
  extends Pick<PlannedTest, 'style' | 'retries' | 'concurrentIn' | 'atOnce' | 'sharedWith'> {
  failedAttempts: number;
  /** An earlier host found that the test's set-up leaves something open that a fork would break. */
  forkIsUnsafe?: boolean;
  /** Its shared process ended while it ran beside other tests, so it has to run again alone. */
  isSuspect?: boolean;
}

export interface Facts {
  /** The coordinator, or a process with one of the roles that `Job` describes. */
  asker: 'coordinator' | 'host' | 'own' | 'first';
  /** Why the asker cannot get a fork. */
  obstacle?: ForkObstacle | undefined;
  /** For the coordinator: a host may be given tests that cannot fork, and hand them back when their turn comes. */
  hostMayHandBack?: boolean;
  /** For `first`: the style of the run, for which the process was started. */
  runStyle?: Style;
  /** The suite whose tests share the asking process, if any do. */
  sharedWith?: number | undefined;
  /** Tests have run in the asking process, so a fork of it would not start from the set-up alone. */
  hasRunTests?: boolean;
  /** The host holds a port, which a new process that repeats the set-up would ask for too. */
  isListening?: boolean;
}

/**
 * `here` is the asking process, `fork` a copy of it (for the coordinator, a host), and `spawn` a new Node process.
 * Tests that share a suite's process get one between them. Others get one each, side by side.
 */
export interface Step<Test> {
  kind: 'here' | 'fork' | 'spawn' | 'refuse';
  tests: Test[];
  /** Why tests that asked for a fork get none. */
  cause?: ForkObstacle;
  /** The host runs its `afterAll` hooks and ends first, to give up its ports and locks. */
  endsHost?: boolean;
}

/** Counts a failed attempt, and gives whether the test has a retry left. */
export function countFailedAttempt(test: WaitingTest): boolean {
  return test.failedAttempts++ < test.retries;
}

/** How many of a group of concurrent tests run at a time. */
export const mostAtOnce = (tests: WaitingTest[], from = 0): number =>
  tests[from]?.atOnce ?? MAX_CONCURRENT_TESTS;

const wantsFork = ({ style, forkIsUnsafe }: WaitingTest): boolean =>
  style === 'fast' || (style === 'auto' && !forkIsUnsafe);

function takeWhile<T>(items: T[], from: number, belongs: (item: T, index: number) => boolean): T[] {
  const taken = [items[from] as T];
  for (let index = from + 1; index < items.length && belongs(items[index] as T, index); index++)
    taken[taken.length] = items[index] as T;
  return taken;
}

/** The tests that start together: one test, concurrent neighbours, or a suite that shares a process. */
function nextGroup<Test extends WaitingTest>(tests: Test[], from: number, facts: Facts): Test[] {
  const { sharedWith, concurrentIn, style } = tests[from] as Test;
  if (sharedWith !== undefined && sharedWith !== facts.sharedWith) {
    // Isolated tests in between come along, so that the shared process lives on past them.
    let last = tests.length - 1;
    while (tests[last]?.sharedWith !== sharedWith) last--;
    return takeWhile(tests, from, (_, index) => index <= last);
  }
  const allLeave = sharedWith === undefined && facts.hasRunTests;
  const end = facts.asker === 'coordinator' ? from + mostAtOnce(tests, from) : tests.length;
  const isNeighbour = (test: Test): boolean =>
    concurrentIn !== undefined && test.concurrentIn === concurrentIn && test.style === style;
  return takeWhile(
    tests,
    from,
    (test, index) => index < end && test.sharedWith === sharedWith && (allLeave || isNeighbour(test)),
  );
}

function belongsHere({ sharedWith, concurrentIn, style }: WaitingTest, facts: Facts): boolean {
  // A test that asks for another style, or for processes side by side, has to get them from the coordinator.
  if (facts.asker === 'first')
    return style === facts.runStyle && (concurrentIn === undefined || sharedWith !== undefined);
  return sharedWith === facts.sharedWith && (sharedWith !== undefined || facts.asker === 'own');
}

/** A test that has to run again gets a new process. It waits for the rest of a shared one, and then goes alone. */
function dueNow<Test extends WaitingTest>(tests: Test[]): Test[] {
  const due = tests.filter(
    (test) => test.sharedWith === undefined || !(test.failedAttempts || test.isSuspect),
  );
  return due.length > 0 ? due : tests.slice(0, 1);
}

/** `waiting` holds the tests without a verdict, in order. A process skips the first `from`, which it has run. */
export function nextStep<Test extends WaitingTest>(waiting: Test[], facts: Facts, from = 0): Step<Test> {
  const { asker, obstacle } = facts;
  const due = asker === 'coordinator' ? dueNow(waiting) : waiting;
  const first = due[from] as Test;
  const tests = nextGroup(due, from, facts);
  if (belongsHere(first, facts)) return { kind: 'here', tests };

  const isIdleHost = asker === 'host' && facts.sharedWith === undefined;
  const mayFork = (asker === 'coordinator' || asker === 'host') && !facts.hasRunTests;
  if (!mayFork || !wantsFork(first))
    return { kind: 'spawn', tests, endsHost: isIdleHost && facts.isListening };
  if (obstacle && first.style === 'fast') return { kind: 'refuse', tests, cause: obstacle };
  if (obstacle) return { kind: 'spawn', tests, cause: obstacle, endsHost: isIdleHost };
  if (asker === 'coordinator')
    return { kind: 'fork', tests: facts.hostMayHandBack ? due : takeWhile(due, from, wantsFork) };
  return { kind: 'fork', tests };
}

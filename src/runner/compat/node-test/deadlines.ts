// Node keeps the timeouts that a file asks for. It has none by default and cannot stop a loop that spins, so our own
// deadline stays behind them. That starts anew with each hook and subtest.

import { now } from '../../../common/protocol/clock.js';
import type { Phase } from '../../../common/protocol/journal.js';
import { lineageOf, type NodeTest } from '../../../system/node/test-runner/shapes.js';
import { timeoutOf } from '../../define/tree.js';
import type { Activity } from '../../execute/activity.js';
import { places } from './registry.js';

/** Time for Node to report its own timeout first. */
const SLACK_MS = 1000;

/** Node keeps no trace of `timeout: Infinity`. */
const unlimited = new WeakSet<NodeTest>();
const suiteStarts = new WeakMap<NodeTest, number>();

/** `candidates` are the arguments that may be the options. */
export function noteTimeout(test: NodeTest, candidates: unknown[]): void {
  const asks = (options: unknown): boolean =>
    (options as { timeout?: number } | null)?.timeout === Number.POSITIVE_INFINITY;
  if (candidates.some(asks)) unlimited.add(test);
}

/** Gives the activity the time that `test`, which may be a hook, needs. */
export function restartDeadline(activity: Activity, test: NodeTest, phase: Phase): void {
  const ours = timeoutOf(activity.test?.node ?? activity.suite, activity.settings);
  const isUnlimited = ours === 0 || [test, ...lineageOf(test)].some((each) => unlimited.has(each));
  const limit = isUnlimited ? 0 : Math.max(ours, test.timeout === null ? 0 : test.timeout + SLACK_MS);
  activity.restartClock(limit, phase, phase === 'body' ? undefined : places.get(test));
}

/** A suite's timeout is for all its tests together, or here for those of them that share this process. */
export function applySuiteTimeouts(test: NodeTest): void {
  for (const suite of lineageOf(test).slice(0, -1)) {
    if (suite.timeout === null) continue;
    if (!suiteStarts.has(suite)) suiteStarts.set(suite, now());
    const left = Math.max(Math.round(suite.timeout - (now() - (suiteStarts.get(suite) as number))), 1);
    test.timeout = Math.min(test.timeout ?? left, left);
  }
}

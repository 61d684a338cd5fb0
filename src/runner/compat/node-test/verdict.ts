// Turns what Node has made of a test into our records.

import { describeError } from '../../../common/print/error.js';
import type { Subtest } from '../../../common/protocol/results.js';
import { withOriginals, writeSync } from '../../../system/node/originals.js';
import {
  type NodeFailure,
  type NodeTest,
  skipHidesFailure,
} from '../../../system/node/test-runner/shapes.js';
import type { Activity } from '../../execute/activity.js';
import { places } from './registry.js';

const LEADS: Record<string, string> = {
  uncaughtException: 'Uncaught exception: ',
  unhandledRejection: 'Unhandled rejection: ',
};
/** The kinds of failure whose cause is what the user's code threw, or else a text about its plan. */
const THROWN = ['testCodeFailure', 'hookFailed', ...Object.keys(LEADS)];

export function statusOf(test: NodeTest): Subtest['status'] {
  const { passed, cancelled, skipped, isTodo, filtered } = test;
  if (isTodo && !skipped) return 'todo';
  if (skipped && skipHidesFailure(test)) return 'skipped';
  // A test that is expected to fail has `passed` even if it was cancelled, which Node does not accept.
  if (passed !== true || cancelled) return 'failed';
  return skipped || filtered ? 'skipped' : 'passed';
}

/** What was thrown, or Node's own words, and what to say before that. */
function unwrap(failure: NodeFailure): { lead: string; thrown?: unknown; words?: string } {
  const { code, failureType = '', message, cause } = failure;
  if (code !== 'ERR_TEST_FAILURE') return { lead: '', thrown: failure };
  if (!THROWN.includes(failureType) || cause === message) return { lead: '', words: message };
  if (failureType !== 'hookFailed') return { lead: LEADS[failureType] ?? '', thrown: cause };
  const lead = `${message.replace(/^failed running (\w+) hook$/, 'The $1 hook failed')}: `;
  return typeof cause === 'string' ? { lead, words: cause } : { lead, thrown: cause };
}

/** `heading` says which subtest or suite it is. */
export function recordFailure(activity: Activity, test: NodeTest, heading = ''): void {
  const { error } = test;
  // Those have been recorded one by one.
  if (error?.failureType === 'subtestsFailed' && activity.failed) return;
  const { lead, thrown, words } = error
    ? unwrap(error)
    : { lead: '', words: 'node:test gave it no verdict.' };
  if (words === undefined) activity.recordThrown(thrown, heading + lead);
  else activity.record({ type: 'fatalFailure', message: heading + lead + words, location: places.get(test) });
}

/** The test was allowed to fail, so how it did is only output. */
export function printToleratedFailure({ name, error, isTodo, skipped }: NodeTest): void {
  if (!error) return;
  const { lead, thrown, words } = unwrap(error);
  const kind = skipped ? 'skipped' : isTodo ? 'todo' : 'expected failure';
  writeSync(
    1,
    `# ${kind} "${name}": ${lead}${words ?? withOriginals(() => describeError(thrown).message)}\n`,
  );
}

// Tests that share this process.

import type { SelectedTest } from '../define/select.js';
import { inherited } from '../define/tree.js';
import { runConcurrently } from '../execute/activity.js';
import { state } from '../execute/job-context.js';
import { runTest, testActivity } from '../execute/run-test.js';
import { append } from '../isolate/originals.js';
import { MAX_CONCURRENT_TESTS } from '../protocol/job.js';

/** False once the test has failed for good. A retry in a new process is the coordinator's to start. */
async function runWithRetries(test: SelectedTest, amongOthers: boolean): Promise<boolean> {
  for (;;) {
    const activity = testActivity(test, false);
    await (amongOthers ? runConcurrently(activity, () => runTest(activity, true)) : runTest(activity));
    if (!activity.failed) return true;
    if (test.attempt++ >= (inherited(test.node, 'retries') ?? test.retries)) return false;
    if (!inherited(test.node, 'retryInPlace') || state.hasRunaway) return true;
  }
}

async function runSideBySide(tests: SelectedTest[], mayStart: () => boolean): Promise<boolean> {
  let next = 0;
  let allPassed = true;
  const takeTurns = async (): Promise<void> => {
    while (next < tests.length && mayStart()) {
      if (!(await runWithRetries(tests[next++] as SelectedTest, true))) allPassed = false;
    }
  };
  const lanes: Promise<void>[] = [];
  while (lanes.length < MAX_CONCURRENT_TESTS) append(lanes, takeTurns());
  for (let index = 0; index < lanes.length; index++) await lanes[index];
  return allPassed;
}

/** Runs the tests side by side. Gives whether none of them failed for good. */
export function runHere(tests: SelectedTest[], mayStart: () => boolean): Promise<boolean> {
  return tests.length === 1
    ? runWithRetries(tests[0] as SelectedTest, false)
    : runSideBySide(tests, mayStart);
}

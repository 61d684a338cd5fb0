// Runs tests that share this process, as under --isolation=file.

import { countFailedAttempt, mostAtOnce } from '../../common/plan/next-step.js';
import { append } from '../../system/node/originals.js';
import type { SelectedTest } from '../define/describe-tests.js';
import { inherited } from '../define/tree.js';
import { runConcurrently } from '../execute/current-activity.js';
import type { JobContext } from '../execute/job-context.js';
import { runTest } from '../execute/run-test.js';
import { startTest } from '../execute/start-activity.js';

/** False once the test has failed for good. A retry in a new process is the coordinator's to start. */
async function runWithRetries(
  context: JobContext,
  test: SelectedTest,
  amongOthers: boolean,
): Promise<boolean> {
  for (;;) {
    const activity = startTest(context, test, false);
    await (amongOthers ? runConcurrently(activity, () => runTest(activity, true)) : runTest(activity));
    if (!activity.failed) return true;
    // The test or a hook may have changed the number while it ran.
    test.retries = inherited(test.node, 'retries') ?? test.retries;
    if (!countFailedAttempt(test)) return false;
    if (!inherited(test.node, 'retryInPlace') || context.hasRunaway) return true;
  }
}

async function runSideBySide(
  context: JobContext,
  tests: SelectedTest[],
  mayStart: () => boolean,
): Promise<boolean> {
  let next = 0;
  let allPassed = true;
  const takeTurns = async (): Promise<void> => {
    while (next < tests.length && mayStart()) {
      if (!(await runWithRetries(context, tests[next++] as SelectedTest, true))) allPassed = false;
    }
  };
  const takers: Promise<void>[] = [];
  while (takers.length < mostAtOnce(tests)) append(takers, takeTurns());
  for (let index = 0; index < takers.length; index++) await takers[index];
  return allPassed;
}

/** Runs the tests side by side. Gives whether none of them failed for good. */
export function runShared(
  context: JobContext,
  tests: SelectedTest[],
  mayStart: () => boolean,
): Promise<boolean> {
  return tests.length === 1
    ? runWithRetries(context, tests[0] as SelectedTest, false)
    : runSideBySide(context, tests, mayStart);
}

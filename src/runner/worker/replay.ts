// A replay: the death child of the threadsafe style. It is a new process, which loads the file and runs the hooks
// and the test again, until the death statement takes over.

import type { Job } from '../../common/protocol/job.js';
import type { JournalRecord } from '../../common/protocol/journal.js';
import { isFailure } from '../../common/protocol/results.js';
import { armReplay, missStatement } from '../../library/death/replay.js';
import { withOriginals, writeSync } from '../../system/node/originals.js';
import type { SelectedTest } from '../define/describe-tests.js';
import { rootSuite } from '../define/registry.js';
import { selectTests } from '../define/select.js';
import type { Suite } from '../define/tree.js';
import { guardProcess } from '../execute/guards.js';
import { crash, type JobContext } from '../execute/job-context.js';
import { ProcessOutput } from '../execute/process-output.js';
import { runTestSteps } from '../execute/run-test.js';
import { startTest } from '../execute/start-activity.js';
import type { ReplayInstructions } from '../execute/statement-host.js';
import { SuiteStack } from '../execute/suite-stack.js';
import { loadPreloads, loadTestFile } from './load.js';
import { startUp } from './start-up.js';

const RAN_TO_THE_END = 'it ran to the end without coming to the statement';

/** Failures before the statement do not count, but they explain a replay that never gets there. */
function printFailure(record: JournalRecord): void {
  if (record.type === 'part' && isFailure(record.part)) writeSync(2, `${record.part.message}\n`);
}

function findSuite(suite: Suite, key: number): Suite | undefined {
  if (suite.key === key) return suite;
  return suite.children
    .map((child) => child.kind === 'suite' && findSuite(child, key))
    .find((found) => found !== false && found !== undefined);
}

const findTest = (job: Job): SelectedTest | undefined =>
  withOriginals(() => selectTests(rootSuite, job).selected[0]);

/** Returns, with the reason, only if the statement does not take over. */
async function replay(context: JobContext, instructions: ReplayInstructions): Promise<string> {
  const { job, owner, suiteKey } = instructions;
  async function whilePaused(): Promise<void> {
    const isSuiteDue =
      suiteKey === rootSuite.key ? owner === 'beforeAll' : findSuite(rootSuite, suiteKey) !== undefined;
    if (owner === 'test' ? findTest(job) : isSuiteDue)
      await missStatement(await runOwner(context, instructions));
  }
  if (!(await loadPreloads(context)) || !(await loadTestFile(context, whilePaused)))
    return 'the file failed to load';
  return await runOwner(context, instructions);
}

/** Runs the test or hook that holds the statement. */
async function runOwner(
  context: JobContext,
  { job, owner, suiteKey, tmpDir }: ReplayInstructions,
): Promise<string> {
  const test = findTest(job);
  const suite = test?.node.parent ?? withOriginals(() => findSuite(rootSuite, suiteKey));
  const suites = new SuiteStack(context);
  if (!suite) return 'the suite was not defined';
  const ready = await suites.enter(suite, () => []);
  if (owner === 'afterAll') await suites.leaveTo(suite.lineage.length - 1);
  if (!ready) return 'a beforeAll hook failed or skipped';
  if (!test) return owner === 'test' ? 'the test was not defined' : RAN_TO_THE_END;
  const activity = startTest(context, test, true);
  activity.tmpDir = tmpDir;
  await runTestSteps(activity, test);
  return activity.halted ? 'the test failed or skipped first' : RAN_TO_THE_END;
}

export async function start(instructions: ReplayInstructions): Promise<void> {
  const { job } = instructions;
  const journal = { write: printFailure, writeWithNext: printFailure };
  const context = { job, journal, output: new ProcessOutput(), initialEnv: startUp(job) };
  guardProcess(context);
  armReplay(instructions.statement);
  try {
    await missStatement(await replay(context, instructions));
  } catch (error) {
    crash(error);
  }
}

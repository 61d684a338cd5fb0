// The entry of a threadsafe death child: it runs what led to the statement, until the statement takes over.
import { armReplay, missStatement } from '../death/replay.js';
import { rootSuite } from '../define/registry.js';
import { selectTests } from '../define/select.js';
import type { Suite } from '../define/tree.js';
import { guardProcess } from '../execute/guards.js';
import { state } from '../execute/job-context.js';
import { runTestSteps, testActivity } from '../execute/run-test.js';
import type { ReplayInstructions } from '../execute/statement-host.js';
import { SuiteStack } from '../execute/suite-stack.js';
import { withOriginals, writeSync } from '../isolate/originals.js';
import type { JournalRecord } from '../protocol/journal.js';
import { isFailure } from '../protocol/results.js';
import { loadPreloads, loadTestFile } from './load.js';
import { crash, prepareProcess } from './prepare.js';

const RAN_TO_THE_END = 'it ran to the end without coming to the statement';

/** Failures before the statement do not count, but they explain a replay that never gets there. */
function printFailure(record: JournalRecord): void {
  if (record.type === 'part' && isFailure(record.part)) writeSync(2, `${record.part.message}\n`);
}

function findSuite(suite: Suite, key: number): Suite | undefined {
  if (suite.key === key) return suite;
  const child = suite.children.findLast((node) => node.kind === 'suite' && node.key <= key);
  return child && findSuite(child as Suite, key);
}

/** Returns, with the reason, only if the statement does not take over. */
async function replay({ job, owner, suiteKey, tmpDir }: ReplayInstructions): Promise<string> {
  if (!(await loadPreloads()) || !(await loadTestFile())) return 'the file failed to load';
  const test = withOriginals(() => selectTests(rootSuite, job).selected[0]);
  const suite = test?.node.parent ?? withOriginals(() => findSuite(rootSuite, suiteKey));
  const suites = new SuiteStack();
  if (!suite) return 'the suite was not defined';
  const ready = await suites.enter(suite, () => []);
  if (owner === 'afterAll') await suites.leaveTo(suite.lineage.length - 1);
  if (!ready) return 'a beforeAll hook failed or skipped';
  if (!test) return owner === 'test' ? 'the test was not defined' : RAN_TO_THE_END;
  const activity = testActivity(test, true);
  activity.tmpDir = tmpDir;
  await runTestSteps(activity, test);
  return activity.halted ? 'the test failed or skipped first' : RAN_TO_THE_END;
}

export async function runReplay(instructions: ReplayInstructions): Promise<void> {
  state.job = instructions.job;
  state.journal = { write: printFailure, writeWithNext: printFailure };
  prepareProcess(instructions.job);
  guardProcess();
  armReplay(instructions.statement);
  try {
    await missStatement(await replay(instructions));
  } catch (error) {
    crash(error);
  }
}

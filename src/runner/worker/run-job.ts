// A process's life with one test file: load it, plan it, run its tests, and leave.

import { nextStep } from '../../common/plan/next-step.js';
import { type Job, outputPath } from '../../common/protocol/job.js';
import { TASK_CHANNEL } from '../../common/protocol/tasks.js';
import { closeInspector } from '../../system/node/debugger.js';
import { closeSync, withOriginals } from '../../system/node/originals.js';
import { FOR_EVERY_TEST } from '../../system/node/probes/for-verdicts.js';
import { whyBroken } from '../../system/node/probes/part.js';
import { compileEagerly } from '../../system/node/v8-flags.js';
import { leave, ownPid } from '../../system/process/fork.js';
import type { SelectedTest } from '../define/describe-tests.js';
import { firstOnly, rootSuite, templates } from '../define/registry.js';
import { selectTests } from '../define/select.js';
import type { Test } from '../define/tree.js';
import { guardProcess } from '../execute/guards.js';
import { crash, type JobContext, openJournal } from '../execute/job-context.js';
import { watchFatalSignals } from '../execute/last-words.js';
import { activeResources } from '../execute/open-work.js';
import { ProcessOutput } from '../execute/process-output.js';
import { isWorthCompilingEagerly } from '../warm/warm-up.js';
import { finishProcess, leaveAsDone } from './finish-process.js';
import { Host } from './host.js';
import { hasOnlyItsLoad, loadPreloads, loadTestFile } from './load.js';
import { startUp } from './start-up.js';
import { receive } from './task-channel.js';

const UNDEFINED_ON_RELOAD =
  'The test was not defined when its file was loaded again in a new process. ' +
  'Tests need the same titles on every load: keep times, process ids and random values out of them.';

/** Tells the coordinator what the file defines, if it has asked. Gives the tests that are this process's to see to. */
function planTests({ job, journal, survey }: JobContext): SelectedTest[] {
  const { selected, defined, idleLines } = selectTests(rootSuite, job);
  if (job.announce) {
    const tests = selected.map(({ node, failedAttempts, ...planned }) => planned);
    journal.write({ type: 'plan', tests, defined, only: firstOnly, templates, idleLines, survey });
  }
  const runnable = selected.filter(({ mode }) => mode === 'run');
  if (job.ids) {
    // Ids from a listing may name skipped tests. Ids from an announced plan name only tests that were to run.
    const found = new Set((job.announce ? selected : runnable).map(({ info }) => info.id));
    const ids = job.ids.filter((id) => !found.has(id));
    if (ids.length > 0) journal.write({ type: 'refused', ids, message: UNDEFINED_ON_RELOAD });
  }
  if (job.role !== 'first' || runnable.length === 0) return job.role === 'list' ? [] : runnable;
  const step = nextStep(runnable, { asker: 'first', runStyle: job.settings.style });
  return step.kind === 'here' ? step.tests : [];
}

/** The suite whose tests share this process. The whole file is suite 0. */
function sharedSuite({ role, settings }: Job, tests: SelectedTest[]): number | undefined {
  if (role !== 'host') return tests[0]?.sharedWith;
  return settings.isolation === 'file' ? 0 : undefined;
}

/** Runs each test that it is given once, since a file that pauses in its load gives the earlier ones again. */
function createBatchRunner(context: JobContext): (tests: SelectedTest[], isLast: boolean) => Promise<void> {
  const given = new Set<Test>();
  let host: Host | undefined;
  return async (tests, isLast) => {
    const batch =
      given.size === 0 ? tests : withOriginals(() => tests.filter(({ node }) => !given.has(node)));
    if (!isLast) for (const { node } of batch) given.add(node);
    if (batch.length > 0) host ??= new Host(context, sharedSuite(context.job, batch));
    await host?.run(batch, isLast);
  };
}

export async function runFile(context: JobContext): Promise<never> {
  const { job } = context;
  const resources = activeResources();
  const runBatch = createBatchRunner(context);
  const isEager = isWorthCompilingEagerly(job);
  let hasPaused = false;
  compileEagerly(isEager);
  const loaded = await loadTestFile(context, async () => {
    hasPaused = true;
    // No test runs before the plan is out, so the file's first process only reads on, and leaves them all to the next.
    if (job.announce) return;
    compileEagerly(false);
    await runBatch(
      withOriginals(() => selectTests(rootSuite, job).selected.filter(({ mode }) => mode === 'run')),
      false,
    );
    compileEagerly(isEager);
  });
  compileEagerly(false);
  const planned = loaded ? withOriginals(() => planTests(context)) : [];
  const tests = hasPaused && job.announce ? [] : planned;
  await runBatch(tests, true);
  const waitsForLoad = loaded && job.role !== 'list' && hasOnlyItsLoad(context);
  await finishProcess(context, tests.length > 0 || waitsForLoad ? resources : undefined);
  if (job.inspectBrk) closeInspector();
  return await leaveAsDone(context, 0);
}

/** The entry of a threadsafe process. */
export async function start(): Promise<void> {
  const job = receive<Job>() ?? leave(0);
  closeSync(TASK_CHANNEL);
  const journal = openJournal(job);
  const broken = whyBroken(FOR_EVERY_TEST);
  if (broken) {
    const message = `No test can run, because ${broken}. Use another version of Node, or a newer deathtest.`;
    journal.write({ type: 'part', pid: ownPid, key: -1, part: { type: 'fatalFailure', message } });
    return journal.write({ type: 'done', pid: ownPid, code: 0 });
  }
  const context = { job, journal, output: new ProcessOutput(outputPath(job.base)), initialEnv: startUp(job) };
  guardProcess(context);
  watchFatalSignals(context);
  try {
    if (await loadPreloads(context)) await runFile(context);
    await leaveAsDone(context, 0);
  } catch (error) {
    crash(error);
  }
}

// A process's life with one test file: load it, plan it, run its tests, and leave.

import { firstOnly, rootSuite, templates } from '../define/registry.js';
import { type SelectedTest, selectTests } from '../define/select.js';
import { guardProcess } from '../execute/guards.js';
import { closeInspector } from '../execute/inspector.js';
import { openJournal, openOutput, state } from '../execute/job-context.js';
import { activeResources } from '../execute/leaks.js';
import { leave, ownPid } from '../isolate/fork.js';
import { withOriginals } from '../isolate/originals.js';
import { firstUnit, type Job, outputPath } from '../protocol/job.js';
import { finishProcess } from './finish-process.js';
import { Host } from './host.js';
import { loadPreloads, loadTestFile } from './load.js';
import { crash, prepareProcess } from './prepare.js';
import { noteLoadedModules } from './shared-modules.js';
import { expectForks } from './warm-up.js';

const UNDEFINED_ON_RELOAD =
  'The test was not defined when its file was loaded again in a new process. ' +
  'Tests need the same titles on every load: keep times, process ids and random values out of them.';

function plan(job: Job): SelectedTest[] {
  const { selected, defined } = selectTests(rootSuite, job);
  if (job.announce) {
    const tests = selected.map(({ node, attempt, ...planned }) => planned);
    state.journal.write({ type: 'plan', tests, defined, only: firstOnly, templates });
  }
  const runnable = selected.filter(({ mode }) => mode === 'run');
  if (job.ids) {
    // The first load may find a test skipped that a listing found. A later one has no such excuse.
    const found = new Set((job.announce ? selected : runnable).map(({ info }) => info.id));
    const ids = job.ids.filter((id) => !found.has(id));
    if (ids.length > 0) state.journal.write({ type: 'refused', ids, message: UNDEFINED_ON_RELOAD });
  }
  if (job.role !== 'first') return job.role === 'list' ? [] : runnable;
  const first = runnable[0];
  // The coordinator has a better process for these than this one.
  const isSpecial =
    first?.style !== job.settings.style ||
    (first.concurrentIn !== undefined && first.sharedWith === undefined);
  return isSpecial ? [] : firstUnit(runnable);
}

function sharedUnit({ role, settings }: Job, tests: SelectedTest[]): number | undefined {
  if (role !== 'host') return tests[0]?.sharedWith;
  return settings.isolation === 'file' ? 0 : undefined;
}

export async function runFile(): Promise<never> {
  const { job } = state;
  const resources = activeResources();
  const tests = (await loadTestFile()) ? withOriginals(() => plan(job)) : [];
  if (job.role === 'host' && job.settings.isolation === 'test') expectForks(tests.length);
  await new Host(tests, sharedUnit(job, tests)).run();
  await finishProcess(tests.length > 0 ? resources : undefined);
  state.journal.write({ type: 'done', pid: ownPid });
  noteLoadedModules();
  if (job.inspectBrk) closeInspector();
  return leave(0);
}

/** The entry of a threadsafe process. */
export async function runJobInNewProcess(job: Job): Promise<void> {
  state.job = job;
  state.journal = openJournal(job);
  openOutput(outputPath(job.base));
  prepareProcess(job);
  guardProcess();
  try {
    if (await loadPreloads()) await runFile();
    state.journal.write({ type: 'done', pid: ownPid });
    leave(0);
  } catch (error) {
    crash(error);
  }
}

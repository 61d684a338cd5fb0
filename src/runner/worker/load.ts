import { join } from 'node:path';
import { now } from '../../common/protocol/clock.js';
import type { MochaSettings } from '../../common/protocol/settings.js';
import { loadFile, loadPreload, locateLoadError } from '../../system/loader/index.js';
import { nextTurn, OriginalPromise, sleep, withOriginals } from '../../system/node/originals.js';
import { usesNodeTest } from '../../system/node/test-runner/root.js';
import { addMochaHooks } from '../compat/mocha/globals.js';
import { loadWithSetUpFiles } from '../compat/mocha/set-up-files.js';
import { addStandIns, countSuiteHooks } from '../compat/mocha/stand-ins.js';
import { addStandInForFile, completeDefinitions } from '../compat/node-test/mirror.js';
import { isNodeTestLoaded } from '../compat/node-test/module.js';
import { isPaused, resumeLoad } from '../compat/node-test/pauses.js';
import { closeRegistry, rootSuite } from '../define/registry.js';
import { holdsTestToRun } from '../define/tree.js';
import type { Activity } from '../execute/activity.js';
import { warnOfExitCode } from '../execute/exit-code.js';
import { stopKeepingAlive } from '../execute/guards.js';
import { imitatedRunner } from '../execute/imitated-runner.js';
import type { JobContext } from '../execute/job-context.js';
import { awaitOpenWork } from '../execute/leaks.js';
import { activeResources } from '../execute/open-work.js';
import { startActivity } from '../execute/start-activity.js';
import { runStep } from '../execute/step.js';
import { toFailure } from '../execute/thrown.js';

const LEADS = {
  preload: 'A preload module failed to load: ',
  listing: 'A file that awaits its tests is first loaded without running them, to list them. That failed: ',
};

/** `stretch` is 0 for the preload modules. The file's load is 1, and one more after each pause. */
async function load(
  context: JobContext,
  stretch: number,
  file: string,
  action: (activity: Activity) => Promise<unknown>,
): Promise<boolean> {
  const phase = stretch === 0 ? 'preload' : 'load';
  const lead = stretch === 0 ? LEADS.preload : stretch > 1 && context.job.announce ? LEADS.listing : '';
  const activity = startActivity(context, { kind: 'load' }, rootSuite);
  activity.hookIndex = stretch;
  const callback = async (): Promise<void> => {
    try {
      await action(activity);
    } catch (error) {
      activity.thrown = error;
      const part = toFailure(error, activity, lead);
      if (part) activity.record({ ...part, location: locateLoadError(error, file) ?? part.location });
    }
  };
  await runStep(activity, { phase, callback, timeout: activity.settings.timeout });
  stopKeepingAlive();
  await nextTurn();
  warnOfExitCode(activity, phase === 'load' ? 'the file as it loaded' : 'a preload module');
  activity.end();
  return !activity.failed;
}

export async function loadPreloads(context: JobContext): Promise<boolean> {
  const { preload, root } = context.job.settings;
  if (preload.length === 0) return true;
  return load(context, 0, preload[0] as string, async () => {
    for (const specifier of preload) await addMochaHooks(await loadPreload(specifier, root));
  });
}

/** node:test takes definitions for as long as its process lives, so what the file has started gets time to make them. */
async function awaitLateDefinitions(activity: Activity, resources: string[]): Promise<void> {
  const { context, settings } = activity;
  const deadline = now() + (settings.timeout || Number.POSITIVE_INFINITY) / 2;
  context.outwaitsTimers = true;
  await completeDefinitions();
  while (!isPaused()) {
    const open = await awaitOpenWork(activity, resources, isPaused);
    if (open.length === 0 || rootSuite.children.length > 0 || now() > deadline) break;
    await sleep(1);
  }
  await completeDefinitions();
}

/** `whilePaused` runs each time that the file awaits a test. */
export async function loadTestFile(context: JobContext, whilePaused: () => Promise<void>): Promise<boolean> {
  const { runRoot, mocha } = context.job.settings;
  const file = join(runRoot, context.job.file);
  const resources = activeResources();
  let preloadedHooks = countSuiteHooks(rootSuite);
  let loading: Promise<unknown> | undefined;
  async function loadAsMocha(activity: Activity, settings: MochaSettings): Promise<void> {
    preloadedHooks += await loadWithSetUpFiles(activity, settings);
  }
  async function readOn(activity: Activity): Promise<void> {
    await new OriginalPromise<unknown>((resolve, reject) => {
      resumeLoad(() => resolve(undefined));
      loading ??= mocha ? loadAsMocha(activity, mocha) : loadFile(file);
      const settle = async (): Promise<unknown> => resolve(await loading);
      withOriginals(() => settle().catch(reject));
    });
    // A file may have loaded node:test only for its mocks, and then has tests of ours.
    if (usesNodeTest() || (rootSuite.children.length === 0 && isNodeTestLoaded()))
      await awaitLateDefinitions(activity, resources);
  }
  let loaded = await load(context, 1, file, readOn);
  for (let stretch = 2; loaded && isPaused(); stretch++) {
    await whilePaused();
    loaded = await load(context, stretch, file, readOn);
  }
  withOriginals(() =>
    imitatedRunner(context) === 'mocha' ? addStandIns(rootSuite, preloadedHooks) : addStandInForFile(),
  );
  closeRegistry();
  return loaded;
}

/**
 * Whether what the load has started matters though no test runs. A file that has defined nothing may be about to, too
 * late, and other runners wait for a file whose tests are all skipped.
 */
export function hasOnlyItsLoad(context: JobContext): boolean {
  if (rootSuite.children.length === 0) return true;
  return imitatedRunner(context) !== undefined && !withOriginals(() => holdsTestToRun(rootSuite));
}

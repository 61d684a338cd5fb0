import { join } from 'node:path';
import { addMochaHooks } from '../compat/mocha/globals.js';
import { closeRegistry, rootSuite } from '../define/registry.js';
import { warnOfExitCode } from '../execute/exit-code.js';
import { stopKeepingAlive } from '../execute/guards.js';
import type { JobContext } from '../execute/job-context.js';
import { startActivity } from '../execute/start-activity.js';
import { runStep } from '../execute/step.js';
import { toFailure } from '../execute/thrown.js';
import { nextTurn } from '../isolate/originals.js';
import { loadFile, loadPreload, locateLoadError } from '../loader/index.js';

async function load(
  context: JobContext,
  phase: 'preload' | 'load',
  file: string,
  action: () => Promise<unknown>,
): Promise<boolean> {
  const activity = startActivity(context, { kind: 'load' }, rootSuite);
  activity.hookIndex = phase === 'load' ? 1 : 0;
  const callback = async (): Promise<void> => {
    try {
      await action();
    } catch (error) {
      activity.thrown = error;
      const part = toFailure(error, activity, phase === 'load' ? '' : 'A preload module failed to load: ');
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
  return load(context, 'preload', preload[0] as string, async () => {
    for (const specifier of preload) await addMochaHooks(await loadPreload(specifier, root));
  });
}

export async function loadTestFile(context: JobContext): Promise<boolean> {
  const file = join(context.job.settings.root, context.job.file);
  const loaded = await load(context, 'load', file, () => loadFile(file));
  closeRegistry();
  return loaded;
}

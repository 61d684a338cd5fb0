import { join } from 'node:path';
import { addMochaHooks } from '../compat/mocha/globals.js';
import { closeRegistry, rootSuite } from '../define/registry.js';
import { Activity } from '../execute/activity.js';
import { stopKeepingAlive } from '../execute/guards.js';
import { state } from '../execute/job-context.js';
import { runStep } from '../execute/step.js';
import { describeThrown } from '../execute/thrown.js';
import { nextTurn } from '../isolate/originals.js';
import { loadFile, loadPreload, locateLoadError } from '../loader/index.js';

async function load(
  phase: 'preload' | 'load',
  file: string,
  action: () => Promise<unknown>,
): Promise<boolean> {
  const activity = new Activity({ kind: 'load' }, rootSuite);
  activity.hookIndex = phase === 'load' ? 1 : 0;
  const callback = async (): Promise<void> => {
    try {
      await action();
    } catch (error) {
      activity.thrown = error;
      const part = describeThrown(
        error,
        activity,
        phase === 'load' ? '' : 'A preload module failed to load: ',
      );
      if (part) activity.record({ ...part, location: locateLoadError(error, file) ?? part.location });
    }
  };
  await runStep(activity, {
    phase,
    callback,
    self: {},
    timeout: state.job.settings.timeout,
    location: undefined,
  });
  stopKeepingAlive();
  await nextTurn();
  activity.end();
  return !activity.failed;
}

export async function loadPreloads(): Promise<boolean> {
  const { preload, root } = state.job.settings;
  if (preload.length === 0) return true;
  return load('preload', preload[0] as string, async () => {
    for (const specifier of preload) await addMochaHooks(await loadPreload(specifier, root));
  });
}

export async function loadTestFile(): Promise<boolean> {
  const file = join(state.job.settings.root, state.job.file);
  const loaded = await load('load', file, () => loadFile(file));
  closeRegistry();
  return loaded;
}

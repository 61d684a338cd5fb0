import { withOriginals } from '../isolate/originals.js';
import { Activity } from './activity.js';
import { dropInheritedExitListeners, runAtExit } from './exit-listeners.js';
import { settle } from './leaks.js';
import { rootSuite } from './registry.js';
import { reportedLeaks } from './run-test.js';
import { state } from './state.js';

/** Reports what has stayed open since `resources`, if given, and runs this process's `exit` listeners. */
export async function finishProcess(resources?: string[]): Promise<void> {
  const activity = new Activity({ kind: 'exit' }, rootSuite);
  activity.startPhase('exit', state.job.settings.timeout);
  if (resources) {
    await settle(
      activity,
      withOriginals(() => [...resources, ...reportedLeaks]),
      "the file's load or suite hooks",
    );
  }
  dropInheritedExitListeners();
  runAtExit(activity, () => process.emit('exit', 0));
  activity.end();
}

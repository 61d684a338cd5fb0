import { rootSuite } from '../define/registry.js';
import { Activity } from '../execute/activity.js';
import { dropInheritedExitListeners, runAtExit } from '../execute/exit-listeners.js';
import { state } from '../execute/job-context.js';
import { settle } from '../execute/leaks.js';
import { reportedLeaks } from '../execute/run-test.js';
import { withOriginals } from '../isolate/originals.js';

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

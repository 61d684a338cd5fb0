import { withOriginals } from '../../system/node/originals.js';
import { rootSuite } from '../define/registry.js';
import { dropInheritedExitListeners, runAtExit } from '../execute/exit-listeners.js';
import type { JobContext } from '../execute/job-context.js';
import { awaitLeftovers, awaitOpenWork } from '../execute/leaks.js';
import { reportedLeaks } from '../execute/run-test.js';
import { startActivity } from '../execute/start-activity.js';

/** Reports what has stayed open since `resources`, if given, and runs this process's `exit` listeners. */
export async function finishProcess(context: JobContext, resources?: string[]): Promise<void> {
  const activity = startActivity(context, { kind: 'exit' }, rootSuite);
  activity.startPhase('exit', context.job.settings.timeout);
  if (resources && context.outwaitsTimers) await awaitOpenWork(activity, resources);
  const accountedFor = resources && withOriginals(() => [...resources, ...reportedLeaks]);
  if (accountedFor) await awaitLeftovers(activity, accountedFor, "the file's load or suite hooks");
  dropInheritedExitListeners();
  runAtExit(activity, () => process.emit('exit', 0));
  activity.end();
}

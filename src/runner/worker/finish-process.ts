import { withOriginals } from '../../system/node/originals.js';
import { ownPid } from '../../system/process/fork.js';
import { saveCountsForNyc } from '../../system/process/nyc.js';
import { tearDown } from '../../system/process/teardown.js';
import { rootSuite } from '../define/registry.js';
import { watchExitListeners } from '../execute/blind-assertions.js';
import { failOnExitCode } from '../execute/exit-code.js';
import { dropInheritedExitListeners, exitListeners, runAtExit } from '../execute/exit-listeners.js';
import type { JobContext } from '../execute/job-context.js';
import { awaitLeftovers, awaitOpenWork } from '../execute/leaks.js';
import { reportedLeaks } from '../execute/run-test.js';
import { startActivity } from '../execute/start-activity.js';
import { noteLoadedModules } from '../warm/shared-modules.js';

/** Reports what has stayed open since `resources`, if given, and runs this process's `exit` listeners. */
export async function finishProcess(context: JobContext, resources?: string[]): Promise<void> {
  const activity = startActivity(context, { kind: 'exit' }, rootSuite);
  activity.startPhase('exit', context.job.settings.timeout);
  if (resources && context.outwaitsTimers) await awaitOpenWork(activity, resources);
  const accountedFor = resources && withOriginals(() => [...resources, ...reportedLeaks]);
  if (accountedFor) await awaitLeftovers(activity, accountedFor, "the file's load or suite hooks");
  if (resources) failOnExitCode(activity);
  dropInheritedExitListeners();
  if (context.hasForkedTests) watchExitListeners(activity, exitListeners());
  runAtExit(activity, () => process.emit('exit', 0));
  activity.end();
}

/** The last that a process does. The coordinator holds how it really ends against that code. */
export function leaveAsDone({ journal }: JobContext, code: number): Promise<never> {
  saveCountsForNyc();
  journal.write({ type: 'done', pid: ownPid, code });
  noteLoadedModules();
  return tearDown(code);
}

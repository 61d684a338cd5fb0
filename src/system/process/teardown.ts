// A program that runs out of work is torn down by Node: addons' clean-up hooks, finalizers and exit handlers run, and any
// of them may crash. `process.exit` leaves most of that out, so a process that has finished lets its event loop run dry.
import { findAddon } from '../native/addon.js';
import { silenceProcess } from '../node/exit.js';
import { activeHandles } from '../node/handles.js';
import { never, setTimeout } from '../node/originals.js';
import { clearPendingTimers } from '../node/timers.js';
import { isInFork, leave, prepareTeardown } from './fork.js';

/** In case native code keeps the event loop alive, which Node does not list. */
const PATIENCE_MS = 100;

const { getActiveResourcesInfo } = process;

/** Nothing that is under way may fire any more, or keep the process alive. `keptFd` is that of a handle that may. */
export function forgetWork(keptFd?: number): void {
  const handles = activeHandles();
  clearPendingTimers();
  for (let index = 0; index < handles.length; index++)
    if (keptFd === undefined || handles[index]?.fd !== keptFd) handles[index]?.unref?.();
}

/** Ends the process without running its `exit` listeners. */
export function tearDown(code: number): Promise<never> {
  // Nothing else can notice the teardown, which would take a fork longer than most tests do.
  if (isInFork() && !findAddon()?.holdsForeignCode()) leave(code);
  forgetWork();
  // Plain Node would not end here at all.
  if (getActiveResourcesInfo().length > 0 || !prepareTeardown(code)) leave(code);
  silenceProcess();
  process.exitCode = code;
  setTimeout(() => leave(code), PATIENCE_MS).unref();
  return never();
}

// A process that a signal or a deadline is about to end says where it was. See system/native/last-words.cc.
import { journalPath } from '../../common/protocol/job.js';
import { captureOrigin } from '../../common/record/failure.js';
import { callSites } from '../../common/record/stack.js';
import { findAddon } from '../../system/native/addon.js';
import { withOriginals } from '../../system/node/originals.js';
import type { JobContext } from './job-context.js';

/** Forks inherit this, and so pay nothing for it. */
export function watchFatalSignals({ job, journal }: JobContext): void {
  const addon = findAddon();
  addon?.watchFatalSignals(journalPath(job.base), function describe() {
    const sites = callSites(100, describe);
    const { location, stack } = withOriginals(() => captureOrigin(sites));
    // Asked for anew, since this may be a fork that an addon has made.
    journal.write({ type: 'stack', pid: addon.pid(), location, stack });
    return sites[0]?.isAsync() === false;
  });
}

/** Puts Node's own handlers back, for a process that has to die just as a plain program does. */
export const unwatchFatalSignals = (): void => findAddon()?.unwatchFatalSignals();

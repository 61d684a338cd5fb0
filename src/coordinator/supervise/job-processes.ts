// The processes of one job, as its journal shows them.

import type { NativeFrame } from '../../common/protocol/journal.js';
import type { Part } from '../../common/protocol/results.js';
import { killGroup } from '../../system/process/signals.js';
import type { OpenActivity } from './outcome.js';

export interface JobProcess {
  pid: number;
  /** Set for a death child or a command, whose group goes when its parent does. */
  parent?: number;
  open: Map<number, OpenActivity>;
  /** A finished test that had the process to itself. It can still fail, if the process does not end in good order. */
  held?: OpenActivity | undefined;
  /** It said that it had finished. */
  done: boolean;
  /** The code that it was then about to exit with. */
  promisedCode?: number;
  exitCall?: Pick<Part, 'location' | 'stack'> & { key: number };
  /** Set when the coordinator killed it, to the activity that was at fault. */
  killedFor?: OpenActivity;
  /** The failure of a process that has been told that its time is up, and when it was told. */
  overdue?: { part: Part; since: number };
  /** Where it was when a fatal signal came. */
  lastStack?: Pick<Part, 'location' | 'stack'>;
  nativeFrames?: NativeFrame[];
}

export class JobProcesses {
  private readonly alive = new Map<number, JobProcess>();

  /** Adds the process if it is new. */
  get(pid: number): JobProcess {
    let found = this.alive.get(pid);
    if (!found) {
      found = { pid, open: new Map(), done: false };
      this.alive.set(pid, found);
    }
    return found;
  }

  find(pid: number): JobProcess | undefined {
    return this.alive.get(pid);
  }

  /** In the order in which they started. */
  all(): JobProcess[] {
    return [...this.alive.values()];
  }

  /** Forgets a process that has ended, and kills the groups that it had started. */
  remove(pid: number): void {
    this.alive.delete(pid);
    for (const child of this.alive.values()) {
      if (child.parent !== pid) continue;
      killGroup(child.pid);
      this.alive.delete(child.pid);
    }
  }
}

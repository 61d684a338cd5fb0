// What the workers of one run share: a folder for their files, and a guardian that ends them if the main process is killed.
import type { ChildProcess } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { ExitStatus } from '../../common/protocol/journal.js';
import { Guardian } from '../../system/process/guardian.js';
import { killLeftovers, stopChild } from '../../system/process/signals.js';

/** On Windows there are no groups, and a child that is not detached ends with its parent. */
export const IN_OWN_GROUP = { detached: process.platform !== 'win32', windowsHide: true };

/** A worker's process. It leads a group, whatever is left of which is killed when it ends. */
export interface Started {
  ended: Promise<ExitStatus>;
  /** Does nothing once it has ended. */
  signal(name: 'SIGTERM' | 'SIGKILL'): void;
}

export class Workplace {
  private readonly folder = mkdtempSync(join(tmpdir(), 'deathtest-'));
  readonly guardian = new Guardian(this.folder);
  private count = 0;

  /** A path that nothing else starts with. */
  nextBase(): string {
    return join(this.folder, `${this.count++}-`);
  }

  /** Call it for each child that was started with `IN_OWN_GROUP`. `ended` rejects if it could not start. */
  adopt(child: ChildProcess): Started {
    const { pid = 0 } = child;
    let hasEnded = false;
    this.guardian.add(pid);
    const ended = new Promise<ExitStatus>((resolve, reject) => {
      child.on('error', (error) => pid === 0 && reject(error));
      child.prependListener('exit', (code, signal) => {
        hasEnded = true;
        killLeftovers(pid);
        this.guardian.remove(pid);
        resolve({ code, signal });
      });
    });
    return {
      ended,
      signal: (name) => hasEnded || stopChild(pid, name),
    };
  }

  /** Call it when all have ended. */
  close(): void {
    this.guardian.dismiss();
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 3 });
  }
}

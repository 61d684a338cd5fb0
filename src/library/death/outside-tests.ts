// A death assertion that no test of ours holds: one in another runner, or a command in a global environment.
import { mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { now } from '../../common/protocol/clock.js';
import { runAsGuest } from '../../guest/host.js';
import { ownPid } from '../../system/process/fork.js';
import { killChild } from '../../system/process/signals.js';
import { Capture } from './capture.js';
import { Command, type Statement } from './command.js';
import { cannotStart, type Ending } from './ending.js';
import { programOf, startProgram } from './start-program.js';
import { supervise } from './supervise.js';
import type { DeathOptions } from './types.js';

/** No runner of ours is there to remove the files, or to kill the child if the process ends first. */
export async function runOutsideTests(statement: Statement, options: DeathOptions): Promise<Ending> {
  const folder = mkdtempSync(join((require('node:os') as typeof import('node:os')).tmpdir(), 'deathtest-'));
  const capture = new Capture(join(folder, 'statement'), !(statement instanceof Command));
  const parent = ownPid;
  let pid = 0;
  const cleanUp = (): void => {
    // A fork inherits the listeners of every assertion that is under way.
    if (ownPid !== parent) return;
    killChild(pid);
    rmSync(folder, { recursive: true, force: true });
  };
  const onChild = (started: number): void => {
    pid = started;
  };
  process.on('exit', cleanUp);
  try {
    if (!(statement instanceof Command)) return await runAsGuest(statement, options, capture, onChild);
    const child = startProgram(programOf(statement, options), options, capture);
    onChild(child.pid);
    const timeLeft = Number.POSITIVE_INFINITY;
    return await supervise({ child, capture, options, isReplay: false, start: now(), timeLeft });
  } catch (error) {
    return cannotStart((error as Error).message);
  } finally {
    pid = 0;
    process.off('exit', cleanUp);
    capture.close();
    cleanUp();
  }
}

// Gets another runner's process ready to fork, though it was started with none of our flags.
import { readdirSync } from 'node:fs';
import { now } from '../../common/protocol/clock.js';
import { addon, whyNoAddon } from '../../system/native/addon.js';
import { buildAddonIfNoneFits } from '../../system/native/build-on-first-use.js';
import { readFileSync, setImmediate, setTimeout, sleep } from '../../system/node/originals.js';
import { FOR_GUESTS } from '../../system/node/probes/for-verdicts.js';
import { whyBroken } from '../../system/node/probes/part.js';
import { ownPid, prepareGuestForForks, whyForkIsUnavailable } from '../../system/process/fork.js';
import { hasMoreThreadsThanPlainNode } from '../../system/process/hazards.js';

const IN_THREAD = 'the test runs in a worker thread, and only a process can be forked';

/** node:test's mock timers keep the originals where nothing can reach them. They are bound functions, and Node's are not. */
const isMockOfNodes = (timer: unknown): boolean => `${timer}`.includes('[native code]');

/** Why a function cannot be a death statement here in either style, with the remedy, if it cannot. */
export function whyNoStatements(): string | undefined {
  if (isMockOfNodes(setTimeout) || isMockOfNodes(setImmediate))
    return 'timers were mocked before deathtest was loaded. Import it first.';
  const broken = whyBroken(FOR_GUESTS);
  return broken && `${broken}, for which it needs Node's inspector. Give the assertion a command(...).`;
}

/** Gives why this process cannot fork at all, if it cannot. `afterBuild` is called if the addon had to be built. */
export function prepareToFork(afterBuild: () => void): string | undefined {
  if (!process.getBuiltinModule('node:worker_threads').isMainThread) return IN_THREAD;
  if (whyNoAddon()?.isWorthBuilding) {
    buildAddonIfNoneFits();
    afterBuild();
  }
  const noAddon = whyNoAddon();
  if (noAddon) return noAddon.reason;
  prepareGuestForForks(hasMoreThreadsThanPlainNode());
  return whyForkIsUnavailable();
}

function doOtherThreadsSleep(): boolean {
  try {
    const others = readdirSync('/proc/self/task').filter((id) => Number(id) !== ownPid);
    return others.every((id) => /\) S /.test(readFileSync(`/proc/self/task/${id}/stat`, 'latin1')));
  } catch {
    // One has just ended.
    return false;
  }
}

/**
 * Whether a fork could hang for want of a thread. A Worker that sleeps does no harm, since the fork is stopped if it
 * wakes one. An addon wakes its threads in ways that we cannot see.
 */
export async function areThreadsInTheWay(patience: number): Promise<boolean> {
  if (!hasMoreThreadsThanPlainNode()) return false;
  if (addon().holdsForeignCode()) return true;
  for (const start = now(); !doOtherThreadsSleep(); await sleep(1)) if (now() - start > patience) return true;
  return false;
}

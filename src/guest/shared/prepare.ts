// Gets another runner's process ready to fork, though it was started with none of our flags.

import { whyNoAddon } from '../../system/native/addon.js';
import { buildAddonIfNoneFits } from '../../system/native/build-on-first-use.js';
import { setImmediate, setTimeout } from '../../system/node/originals.js';
import { MODULE_LIST } from '../../system/node/probes/for-verdicts.js';
import { works } from '../../system/node/probes/part.js';
import { prepareGuestForForks, whyForkIsUnavailable } from '../../system/process/fork.js';
import { isRunners } from '../runners.js';

export const OTHER_WAYS = 'the assertion a command(...), or run the file with deathtest.';

const IN_THREAD =
  'the test runs in a worker thread, and only a process can be forked. ' +
  "Use vitest's pool 'forks', or turn off jest's workerThreads.";

let hasTriedToBuild = false;

/** Gives why a function cannot be a death statement here, with the remedy, if it cannot. */
export function prepareGuest(): string | undefined {
  if (!process.getBuiltinModule('node:worker_threads').isMainThread) return IN_THREAD;
  if (!hasTriedToBuild) buildAddonIfNoneFits();
  hasTriedToBuild = true;
  const noAddon = whyNoAddon();
  if (noAddon) return `${noAddon.reason}. Give ${OTHER_WAYS}`;
  if (isRunners(setTimeout) || isRunners(setImmediate))
    return 'timers were mocked before deathtest was loaded. Import it first.';
  if (!works(MODULE_LIST))
    return `Node's inspector is not available, or does not lead to its modules. Give ${OTHER_WAYS}`;
  prepareGuestForForks();
  const unavailable = whyForkIsUnavailable();
  return unavailable && `${unavailable}. Give ${OTHER_WAYS}`;
}

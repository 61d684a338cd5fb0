// Gets another runner's process ready to fork, though it was started with none of our flags.

import { findAddon } from '../../system/native/addon.js';
import { buildAddonIfNoneFits } from '../../system/native/build-on-first-use.js';
import { type BuiltinModules, useInternals } from '../../system/node/builtins.js';
import { readVariableInScope } from '../../system/node/hidden-values.js';
import { setImmediate, setTimeout } from '../../system/node/originals.js';
import { prepareGuestForForks, whyForkIsUnavailable } from '../../system/process/fork.js';
import { isRunners } from '../runners.js';

export const OTHER_WAYS = 'Give the assertion a command(...), or run the file with deathtest.';

const IN_THREAD =
  'the test runs in a worker thread, and only a process can be forked. ' +
  "Use vitest's pool 'forks', or turn off jest's workerThreads.";

let hasTriedToBuild = false;
let isPrepared = false;

/** Gives why a function cannot be a death statement here, with the remedy, if it cannot. */
export function prepareGuest(): string | undefined {
  if (!process.getBuiltinModule('node:worker_threads').isMainThread) return IN_THREAD;
  if (!hasTriedToBuild) buildAddonIfNoneFits();
  hasTriedToBuild = true;
  const found = findAddon();
  if (typeof found === 'string') return `${found}. ${OTHER_WAYS}`;
  if (isRunners(setTimeout) || isRunners(setImmediate))
    return 'timers were mocked before deathtest was loaded. Import it first.';
  if (!isPrepared) {
    // Without --expose-internals, Node's list of its modules shows only to the inspector.
    const builtins = readVariableInScope(process.getBuiltinModule, 'BuiltinModule');
    if (!builtins) return `Node's inspector is not available. ${OTHER_WAYS}`;
    useInternals(builtins as BuiltinModules);
    prepareGuestForForks();
    isPrepared = true;
  }
  const unavailable = whyForkIsUnavailable();
  return unavailable && `${unavailable}. ${OTHER_WAYS}`;
}

// The bundle that test processes load. Loading it has no side effect, and each part starts on first use.

import { readFileSync } from 'node:fs';
import { isUnderOurRunner, RUNTIME_KEY } from '../common/protocol/process-kind.js';
import { version } from '../common/protocol/version.js';
import { provideGuest } from '../common/record/scope.js';
import type { Global } from '../system/node/realm.js';
import { unpackVariables } from '../system/process/through-shell.js';

const ENTRY_POINTS = {
  index: (): object => require('../index.js'),
  matchers: (): object => require('../library/matchers/index.js'),
  expect: (): object => require('../library/death/expect-matchers.js'),
  mock: (): object => require('../library/mock/index.js'),
};

const guest = (): typeof import('../guest/index.js') => require('../guest/index.js');

/**
 * Any installed copy gets the running copy's functions, so that no test lands in a registry that nobody reads. `seen` is
 * the global object of the code that imports them.
 */
export function entryPoint(name: keyof typeof ENTRY_POINTS, importedVersion: string, seen?: Global): object {
  if (importedVersion !== version) {
    throw new Error(
      `This file imports deathtest ${importedVersion}, but deathtest ${version} is running it. ` +
        'Two copies are installed: run the one that the file imports, or remove one (see `npm ls deathtest`).',
    );
  }
  provideGuest(guest());
  if (seen && !isUnderOurRunner()) guest().attach(seen);
  return ENTRY_POINTS[name]();
}

function claimProcess(): void {
  Object.defineProperty(globalThis, RUNTIME_KEY, {
    value: { entryPoint },
    configurable: true,
  });
  // Now, while the built-ins that the assertions keep are still the original ones.
  entryPoint('index', version);
}

const forkWorker = (): typeof import('../runner/worker/fork-worker.js') =>
  require('../runner/worker/fork-worker.js');
const spawnWorker = (): typeof import('../runner/worker/spawn-worker.js') =>
  require('../runner/worker/spawn-worker.js');
const job = (): typeof import('../runner/worker/run-job.js') => require('../runner/worker/run-job.js');
const replay = (): typeof import('../runner/worker/replay.js') => require('../runner/worker/replay.js');
const environment = (): typeof import('../runner/worker/environment.js') =>
  require('../runner/worker/environment.js');
const read = (file: string): never => JSON.parse(readFileSync(file, 'utf8')) as never;

const ROLES: Record<string, (argument: string) => unknown> = {
  forkWorker: (coordinatorPid) => forkWorker().start(Number(coordinatorPid)),
  spawnWorker: () => spawnWorker().start(),
  job: () => job().start(),
  replay: (instructionsFile) => replay().start(read(instructionsFile)),
  environment: (instructionsFile) => environment().start(read(instructionsFile)),
  probes: () =>
    (require('../runner/worker/run-probes.js') as typeof import('../runner/worker/run-probes.js')).start(),
};

/** The start of a new process. For a worker, it gives the function to which the pool hands its tasks. */
export function main(role: string, argument: string): unknown {
  unpackVariables();
  if (role !== 'spawnWorker') claimProcess();
  return ROLES[role]?.(argument);
}

/** The start of a process that replays a test of another runner. */
export function replayAsGuest(instructionsFile: string): void {
  unpackVariables();
  (require('../guest/replay.js') as typeof import('../guest/replay.js')).start(instructionsFile);
}

/** The start of a process of the plug-in for vitest. `role` is JSON. */
export function workForVitest(role: string): Promise<void> {
  // Each file needs these, so a template loads them for all its forks.
  entryPoint('expect', version);
  type Worker = typeof import('../guest/vitest/plugin/worker-process.js');
  return (require('../guest/vitest/plugin/worker-process.js') as Worker).start(JSON.parse(role));
}

/** The function to which the pool of our runner for jest hands its tasks. */
export function workForJest(): unknown {
  type Worker = typeof import('../guest/jest/runner/worker-process.js');
  return (require('../guest/jest/runner/worker-process.js') as Worker).runTask;
}

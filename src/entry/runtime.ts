// The bundle that test processes load. Loading it has no side effect, and each part starts on first use.
import { readFileSync } from 'node:fs';
import { version } from '../protocol/version.js';

const ENTRY_POINTS = {
  index: (): object => require('../index.js'),
  matchers: (): object => require('../matchers/index.js'),
  mock: (): object => require('../mock/index.js'),
};

/** Any installed copy gets the running copy's functions, so that no test lands in a registry that nobody reads. */
export function entryPoint(name: keyof typeof ENTRY_POINTS, importedVersion: string): object {
  if (importedVersion !== version) {
    throw new Error(
      `This file imports deathtest ${importedVersion}, but deathtest ${version} is running it. ` +
        'Two copies are installed: run the one that the file imports, or remove one (see `npm ls deathtest`).',
    );
  }
  return ENTRY_POINTS[name]();
}

function claimProcess(): void {
  Object.defineProperty(globalThis, Symbol.for('deathtest.runtime'), {
    value: { entryPoint },
    configurable: true,
  });
  // Now, while the built-ins that the assertions keep are still the original ones.
  ENTRY_POINTS.index();
}

const ROLES: Record<string, () => { start(instructions: never): unknown }> = {
  forkWorker: (): typeof import('../worker/fork-worker.js') => require('../worker/fork-worker.js'),
  spawnWorker: (): typeof import('../worker/spawn-worker.js') => require('../worker/spawn-worker.js'),
  job: (): typeof import('../worker/run-job.js') => require('../worker/run-job.js'),
  replay: (): typeof import('../worker/replay.js') => require('../worker/replay.js'),
  environment: (): typeof import('../worker/environment.js') => require('../worker/environment.js'),
};

/** The start of a new process. A worker's argument is the coordinator's pid, and any other's a file of instructions. */
export function main(role: string, argument: string): void {
  if (role !== 'spawnWorker') claimProcess();
  const instructions = role.endsWith('Worker') ? argument : readFileSync(argument, 'utf8');
  ROLES[role]?.().start(JSON.parse(instructions) as never);
}

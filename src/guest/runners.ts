// The runners that we know. Each is asked whichever is running, since a project may mix their parts.
import { fileOfFunction } from '../system/native/addon.js';
import { jest } from './jest/adapter.js';
import { mocha } from './mocha/adapter.js';
import { nodeTest } from './node-test/adapter.js';
import { filesOfPackages, type Runner } from './runner.js';
import { vitest } from './vitest/adapter.js';

export const RUNNERS: Runner[] = [vitest, jest, mocha, nodeTest];

/** An unknown runner is taken to be the package of the program that was started. */
const started = /.*\/node_modules\/(?:\.bin\/|@)?([\w-]+)/.exec(process.argv[1] ?? '')?.slice(1) ?? [];
const FILES = [...RUNNERS.map(({ files }) => files), filesOfPackages('sinonjs/fake-timers', ...started)];

/** Tells a runner's function from the user's, by the file that it is in. */
export function isRunners(value: unknown): boolean {
  const file = fileOfFunction(value);
  return FILES.some((pattern) => pattern.test(file));
}

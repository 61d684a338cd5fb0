// jest's own code for running one file in a worker, which a replay and our runner both start.
import { createRequire } from 'node:module';
import type { Runtime } from './circus.js';

export interface TestWorker {
  setup(data: object): unknown;
  worker(job: object): Promise<unknown>;
}

export function loadTestWorker(workerFile: string): TestWorker {
  const load = createRequire(workerFile);
  // Its own workers start with this. Otherwise it would be needed in the middle of a test, which may have mocked the disk.
  load('jest-worker');
  return load(workerFile);
}

/** jest's context holds Sets of paths, which go to its workers as lists. */
export function contextForWorker(context: object): Record<string, unknown> {
  const { isSet } = process.getBuiltinModule('node:util').types;
  return Object.fromEntries(
    Object.entries(context).map(([name, value]) => [name, isSet(value) ? [...value] : value]),
  );
}

/** Calls `listener` each time that jest is ready for a file's tests, and before it loads them. */
export function whenFileStarts(runtimeFile: string, listener: (runtime: Runtime) => unknown): void {
  const { prototype } = require(runtimeFile).default;
  const { setGlobalsForRuntime } = prototype;
  prototype.setGlobalsForRuntime = function (this: Runtime, globals: unknown) {
    listener(this);
    return setGlobalsForRuntime.call(this, globals);
  };
}

import { join } from 'node:path';
import { beforeEachLoad, type TestRunnerClass } from './worker.js';

/** For a worker of the plug-in's, and for its replays. A set-up file would cost each file a call to the main process. */
export function addMatchersToEachFile(Runner: TestRunnerClass): void {
  beforeEachLoad(Runner, () => {
    const { deathMatchers } = require(join(__dirname, 'expect.cjs'));
    Reflect.get(globalThis, '__vitest_index__').expect.extend(deathMatchers);
  });
}

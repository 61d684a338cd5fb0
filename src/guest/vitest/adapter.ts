import type { Global } from '../../system/node/realm.js';
import { describeMissing, filesOfPackages, type Runner } from '../runner.js';
import { fileOf } from '../shared/origins.js';
import { pathOf } from '../shared/paths.js';
import { whenPushed } from '../shared/soft-failures.js';
import { coverageOf } from './coverage.js';
import { currentClock, currentTask, follow } from './current.js';
import { connectToRelay, openRelay } from './relay.js';
import { describeRun, replay } from './replay.js';
import { runnerClassIn, TASKS, type Worker, workerIn } from './worker.js';

const UNKNOWN_TEST =
  'vitest does not tell which of the concurrent tests or suites a hook runs for. Move the assertion into the test, or drop .concurrent.';

let seen: Global = globalThis;
/** vitest 5 has its scheduler in a file whose name changes with each release. */
let schedulerFile: string | undefined;

function whyNoReplay(worker: Worker): string | undefined {
  const Runner = runnerClassIn(seen);
  if (typeof Runner?.getTestFn !== 'function') return describeMissing('vitest', 'TestRunner');
  if (!Array.isArray(worker.ctx?.files) || !worker.rpc) return describeMissing('vitest', "worker's state");
  return currentTask(worker) ? undefined : UNKNOWN_TEST;
}

export const vitest: Runner = {
  name: 'vitest',
  files: filesOfPackages('vitest', 'tinyspy', 'tinypool'),
  isScheduler: (file) => file === schedulerFile || file.includes('/node_modules/@vitest/runner/'),
  attach(global) {
    seen = global;
    const Runner = runnerClassIn(seen);
    if (typeof Runner?.getTestFn === 'function') follow(Runner);
  },
  locate() {
    const worker = workerIn(seen);
    if (!worker) return undefined;
    const task = currentTask(worker);
    return {
      file: task ? worker.filepath : '',
      path: task ? pathOf(TASKS, task) : [],
      isTest: task?.type === 'test',
      node: task ?? {},
      attempt: `${task?.result?.repeatCount ?? 0} ${task?.result?.retryCount ?? 0}`,
      clock: task && currentClock,
      whyNoReplay: whyNoReplay(worker),
      describeRun: () => describeRun(worker),
    };
  },
  replay,
  openRelay: (scratch) => openRelay((workerIn(seen) as Worker).rpc, scratch),
  coverage: () => coverageOf(workerIn(seen) as Worker, seen),
  holdTest(verdict) {
    const worker = workerIn(seen);
    const test = worker && currentTask(worker);
    if (test?.type === 'test') test.onFinished = [...(test.onFinished ?? []), verdict];
  },
  stepAside({ fail, relayAddress }) {
    const worker = workerIn(seen);
    if (!worker) return;
    schedulerFile = fileOf(runnerClassIn(seen)?.getTestFn) || undefined;
    if (relayAddress) {
      const call = connectToRelay(relayAddress);
      const method =
        (_: object, name: string) =>
        (...args: unknown[]) =>
          call(name, args);
      worker.rpc = new Proxy({}, { get: method });
    }
    // That is where expect.soft puts its failures, as plain objects.
    const failSoftly = (plain: unknown): never => fail(Object.assign(new Error(), plain));
    for (const task of [currentTask(worker), worker.current])
      if (task?.result) task.result.errors = whenPushed(failSoftly);
  },
  isOwnFailure(error) {
    const { name, message, constructor: Class } = error as Error;
    const isChais = name === 'AssertionError' && 'showDiff' in error;
    // The second is from vitest's stub, which a module may have kept.
    const isByMessage = /^(Snapshot `.*` mismatched|process\.exit unexpectedly called)/s.test(message);
    return workerIn(seen) !== undefined && (isChais || isByMessage || Class?.name === 'JestExtendError');
  },
};

// Which test is running, and how much time it has left.
import { AsyncLocalStorage } from 'node:async_hooks';
import { performance } from 'node:perf_hooks';
import { now } from '../../common/protocol/clock.js';
import type { Clock } from '../runner.js';
import { before, type Task, type TestRunner, type TestRunnerClass, type Worker } from './worker.js';

/** vitest has one slot for the current test, so a concurrent one is known by its async context. */
const concurrentBody = new AsyncLocalStorage<{ test: Task; start: number }>();
const followed = new WeakSet<TestRunnerClass>();
let runner: TestRunner | undefined;

export function follow(Runner: TestRunnerClass): void {
  if (followed.has(Runner)) return;
  followed.add(Runner);
  function runTask(test: Task): unknown {
    const body = Runner.getTestFn(test);
    return test.concurrent ? concurrentBody.run({ test, start: now() }, body) : body();
  }
  before(Runner, 'onBeforeRunSuite', (_, instance) => {
    runner = instance;
  });
  before(Runner, 'onBeforeRunTask', (test, instance) => {
    if (test.concurrent) instance.runTask ??= runTask;
  });
}

/** Undefined in the hooks of concurrent tests and suites. */
export function currentTask({ current }: Worker): Task | undefined {
  return concurrentBody.getStore()?.test ?? (current?.concurrent ? undefined : current);
}

export function currentClock(): Clock | undefined {
  const concurrent = concurrentBody.getStore();
  if (concurrent) {
    const { timeout } = concurrent.test;
    return timeout ? { timeout, left: () => concurrent.start + timeout - now() } : undefined;
  }
  const { _deadline: deadline, _currentTaskStartTime: start, _currentTaskTimeout: timeout } = runner ?? {};
  // vitest 4 also compares the times when a test ends, and keeps those out of reach.
  if (start && timeout) return { timeout, left: () => start + timeout - performance.now() };
  if (!deadline?.timer?.refresh) return undefined;
  const whole = deadline.endTime - deadline.startTime;
  return {
    timeout: Math.round(whole),
    left: () => deadline.remaining(),
    restart() {
      const used = whole - deadline.remaining();
      deadline.startTime += used;
      deadline.endTime += used;
      deadline.timer.refresh();
    },
  };
}

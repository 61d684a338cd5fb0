// The parts of a vitest worker that we rely on. They are private, and the same in vitest 4.1 and 5 unless marked optional.
import type { Global } from '../../system/node/realm.js';
import type { SnapshotState } from '../crashes/snapshots.js';
import type { Tree } from '../shared/paths.js';

/** The pool of our plug-in. */
export const POOL_NAME = 'deathtest';

export interface Result {
  state: string;
  errors?: unknown[];
  retryCount?: number;
  repeatCount?: number;
}

/** A file, a suite or a test. */
export interface Task {
  /** Made of the file's name and the task's position in that. */
  id: string;
  filepath?: string;
  meta: object;
  retry?: number | { count?: number; condition?: RegExp | ((error: Error) => boolean) };
  type: 'suite' | 'test';
  name: string;
  mode: string;
  concurrent?: boolean;
  timeout?: number;
  suite?: Task;
  file: Task;
  tasks?: Task[];
  result?: Result;
  onFinished?: (() => unknown)[];
}

export type Rpc = Record<string, (...args: unknown[]) => Promise<unknown>>;

export interface Config {
  root: string;
  coverage: { enabled?: boolean; provider?: string; coverageFilesDirectory?: string };
  snapshotOptions: object;
}

export interface Worker {
  filepath: string;
  current?: Task;
  config: Config;
  rpc: Rpc;
  providedContext: unknown;
  environment: { name: string; viteEnvironment?: string };
  moduleExecutionInfo: Map<string, { startOffset?: number }>;
  ctx: {
    pool: string;
    environment: unknown;
    workerId: number;
    projectName: string;
    files: { filepath: string }[];
  };
}

export interface TestRunner {
  workerState: Worker;
  snapshotClient: { getSnapshotState(filepath: string): SnapshotState };
  trace(name: string, attributes: unknown, run: unknown): unknown;
  importFile(...args: unknown[]): unknown;
  cancel(reason: string): void;
  onCollectStart(file: Task): unknown;
  onBeforeTryTask(test: Task): unknown;
  onBeforeRunTask(test: Task): unknown;
  onBeforeRunSuite(suite: Task): unknown;
  onAfterRunTask(test: Task): unknown;
  onAfterRunSuite(suite: Task): unknown;
  runTask?(test: Task): unknown;
  /** vitest 5. */
  _deadline?: { startTime: number; endTime: number; timer: NodeJS.Timeout; remaining(): number };
  /** vitest 4. */
  _currentTaskStartTime?: number;
  _currentTaskTimeout?: number;
}

export interface TestRunnerClass {
  prototype: TestRunner;
  getSuiteHooks(suite: Task): object;
  getTestFn(test: Task): () => unknown;
}

export const workerIn = (seen: Global): Worker | undefined => Reflect.get(seen, '__vitest_worker__');

export const runnerClassIn = (seen: Global): TestRunnerClass | undefined =>
  Reflect.get(seen, '__vitest_index__')?.TestRunner;

export const TASKS: Tree<Task> = {
  parentOf: (task) => (task === task.file ? undefined : (task.suite ?? task.file)),
  siblingsOf: (_, parent) => parent.tasks ?? [],
  nameOf: (task) => task.name,
};

export const tasksBelow = ({ tasks = [] }: Task): Task[] =>
  tasks.flatMap((task) => [task, ...tasksBelow(task)]);

/** `step` runs before the runner's own method, and takes its place if it gives a promise. */
export function before(
  { prototype }: TestRunnerClass,
  name: Extract<keyof TestRunner, `on${string}` | 'importFile'>,
  step: (task: Task, runner: TestRunner) => unknown,
): void {
  const original = prototype[name];
  prototype[name] = function (task: Task, ...rest: []) {
    return step(task, this) ?? original.call(this, task, ...rest);
  };
}

/** `step` runs once for each file, before any of the user's code. vitest 4 does not wait for `onCollectStart`. */
export function beforeEachLoad(Runner: TestRunnerClass, step: (runner: TestRunner) => void): void {
  const loading = new WeakMap<TestRunner, string>();
  const stepOnce = (_: unknown, runner: TestRunner): void => {
    if (loading.get(runner) === runner.workerState.filepath) return;
    loading.set(runner, runner.workerState.filepath);
    step(runner);
  };
  before(Runner, 'onCollectStart', stepOnce);
  before(Runner, 'importFile', stepOnce);
}

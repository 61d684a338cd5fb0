// In a worker: writes vitest's way through each file to the journal.
import { relative } from 'node:path';
import { tapConsole } from '../../../system/node/stdio.js';
import { type Recorder, unpackFacts } from '../../crashes/recorder.js';
import type { Phase } from '../../crashes/records.js';
import { applySnapshotChanges, followSnapshots, type SnapshotChange } from '../../crashes/snapshots.js';
import { spinLimit } from '../../crashes/spin-limit.js';
import {
  before,
  beforeEachLoad,
  TASKS,
  type Task,
  type TestRunner,
  type TestRunnerClass,
  tasksBelow,
} from '../worker.js';
import type { Briefing } from './main-process.js';
import { digestOf, type Fact, Resumption } from './resume.js';

/** By the names of the spans that vitest traces. */
const PHASES: Record<string, Phase> = {
  'test.callback': 'body',
  'test.afterEach': 'afterEach',
  'suite.afterAll': 'afterAll',
};

class Follower {
  private readonly tasks = new Map<unknown, Task>();
  private readonly followed = new WeakSet<TestRunner>();
  /** The tests that run side by side now, and the longest timeout that any of them has had. */
  private sideBySide = { count: 0, limit: 0 };
  private takeSnapshotChanges = (): SnapshotChange[] => [];

  constructor(
    private readonly recorder: Recorder<Fact>,
    private readonly resumption: Resumption,
  ) {}

  beginFile(runner: TestRunner): void {
    const { filepath, config } = runner.workerState;
    this.recorder.begin({ id: filepath, kind: 'file', name: relative(config.root, filepath) }, 'load');
    this.recorder.allow(spinLimit());
    this.tasks.clear();
    if (this.followed.has(runner)) return;
    this.followed.add(runner);
    tapConsole(console, (text) => this.recorder.noteConsole(text));
    this.followSpans(runner);
    this.followTimeouts(runner);
  }

  /** Before the file's suite starts. */
  noteTasks(file: Task): void {
    for (const task of [file, ...tasksBelow(file)]) this.tasks.set(task.id, task);
    this.resumption.prepare(file);
    this.recorder.remember({ kind: 'defined', id: file.id, digest: digestOf(file) });
    this.recorder.allow(0);
    this.begin(file);
  }

  /** Once vitest has read the file's snapshots. */
  noteSnapshots(file: Task, runner: TestRunner): void {
    if (file.mode === 'skip') return;
    const state = runner.snapshotClient.getSnapshotState(file.filepath ?? '');
    applySnapshotChanges(state, this.resumption.snapshotChanges(file));
    this.takeSnapshotChanges = followSnapshots(state);
  }

  beginTry(test: Task): void {
    const { tries = 0, errors = [] } = this.resumption.earlier.get(test) ?? {};
    const { retryCount = 0, errors: own = [] } = test.result ?? {};
    this.recorder.enter('beforeEach');
    if (tries + retryCount > 0)
      this.recorder.remember({
        kind: 'try',
        id: test.id,
        earlierTries: tries + retryCount,
        errors: [...errors, ...own],
      });
  }

  private begin(task: Task): void {
    const parent = TASKS.parentOf(task)?.id ?? task.filepath;
    const { id, type: kind, name } = task;
    this.recorder.begin({ id, kind, name, parent }, kind === 'test' ? 'beforeEach' : 'beforeAll');
  }

  private end(task: Task): void {
    const changes = task.type === 'test' ? this.takeSnapshotChanges() : [];
    if (changes.length > 0) this.recorder.remember({ kind: 'snapshots', id: task.file.id, changes });
    this.recorder.remember({ kind: 'finished', id: task.id, result: task.result, meta: task.meta });
    this.recorder.end(task.id);
    if (this.sideBySide.count === 0) this.recorder.allow(0);
  }

  private async runTask(task: Task, runner: TestRunner, run: () => unknown): Promise<void> {
    const share = task.concurrent ? 1 : 0;
    const limit = share && task.type === 'test' ? task.timeout || Number.POSITIVE_INFINITY : 0;
    this.sideBySide = { count: this.sideBySide.count + share, limit: Math.max(this.sideBySide.limit, limit) };
    this.begin(task);
    // That is where vitest counts failures for `bail`.
    if (this.resumption.newlyFailed.delete(task)) await runner.onAfterRunTask(task);
    await run();
    this.sideBySide.count -= share;
    if (this.sideBySide.count === 0) this.sideBySide.limit = 0;
    this.end(task);
  }

  /** A span is the only thing that vitest puts round the whole of each test and suite, whichever way that ends. */
  private followSpans(runner: TestRunner): void {
    const { trace } = runner;
    runner.trace = (name, attributes, run) => {
      const phase = PHASES[name];
      if (phase) this.recorder.enter(phase);
      const ids = attributes as Record<string, unknown>;
      const task = name.startsWith('run.') && this.tasks.get(ids['vitest.test.id'] ?? ids['vitest.suite.id']);
      const span = (): unknown => trace.call(runner, name, attributes, run);
      if (name === 'run.spec') return this.runFile(span);
      return task ? this.runTask(task, runner, span) : span();
    };
  }

  private async runFile(run: () => unknown): Promise<void> {
    await run();
    const [file] = this.tasks.values();
    if (file) this.end(file);
  }

  /** vitest fails a test or hook that takes longer than its timeout even if it does end, so one that blocks may be killed. */
  private followTimeouts(runner: TestRunner): void {
    const timeoutsBy = {
      _currentTaskTimeout: (timeout: TestRunner['_currentTaskTimeout']) => timeout,
      _deadline: (deadline: TestRunner['_deadline']) =>
        deadline && Math.round(deadline.endTime - deadline.startTime),
    };
    for (const [member, timeoutOf] of Object.entries(timeoutsBy)) {
      let current: unknown;
      const set = (value: never): void => {
        current = value;
        if (this.sideBySide.count > 0)
          this.sideBySide.limit = Math.max(this.sideBySide.limit, timeoutOf(value) ?? 0);
        this.recorder.allow(this.sideBySide.count > 0 ? this.sideBySide.limit : timeoutOf(value));
      };
      Object.defineProperty(runner, member, { get: () => current, set });
    }
  }
}

export function follow(Runner: TestRunnerClass, recorder: Recorder<Fact>, briefing: Briefing): void {
  const resumption = new Resumption(Runner, unpackFacts<Fact>(briefing.facts), briefing.crashes);
  const follower = new Follower(recorder, resumption);
  const { onBeforeRunSuite } = Runner.prototype;
  before(Runner, 'importFile', (_, runner) => {
    const error = resumption.loadError(runner.workerState.filepath);
    return error && Promise.reject(error);
  });
  beforeEachLoad(Runner, (runner) => {
    follower.beginFile(runner);
    if (briefing.isCancelled) runner.cancel('test-failure');
  });
  Runner.prototype.onBeforeRunSuite = async function (suite) {
    if (suite === suite.file) follower.noteTasks(suite);
    await onBeforeRunSuite.call(this, suite);
    if (suite === suite.file) follower.noteSnapshots(suite, this);
  };
  before(Runner, 'onBeforeTryTask', (test) => follower.beginTry(test));
  before(Runner, 'onAfterRunTask', (test) => {
    const { tries, errors } = resumption.earlier.get(test) ?? {};
    if (!test.result || !tries || !errors) return;
    test.result.retryCount = (test.result.retryCount ?? 0) + tries;
    test.result.errors = [...errors, ...(test.result.errors ?? [])];
  });
  before(Runner, 'onAfterRunSuite', (suite) => {
    const errors = resumption.suiteErrors.get(suite) ?? [];
    if (errors.length > 0)
      suite.result = { ...suite.result, state: 'fail', errors: [...(suite.result?.errors ?? []), ...errors] };
  });
}

// In a worker: writes jest's way through one file to the journal.
import { isInstalled } from '../../../system/loader/kinds.js';
import type { Global } from '../../../system/node/realm.js';
import { digestOfNames } from '../../crashes/blame.js';
import { type Recorder, unpackFacts } from '../../crashes/recorder.js';
import type { Phase } from '../../crashes/records.js';
import { applySnapshotChanges, followSnapshots, type SnapshotChange } from '../../crashes/snapshots.js';
import { spinLimit } from '../../crashes/spin-limit.js';
import {
  addHandler,
  compilerOf,
  type Entry,
  entriesBelow,
  expectStateIn,
  type Handler,
  hasSharedHandlers,
  namesOf,
  type Runtime,
  type State,
  type Test,
} from '../circus.js';
import { packError, unpackError } from './errors.js';
import type { Task } from './main-process.js';
import { type Fact, Resumption, type Try } from './resume.js';

export class Follower {
  private readonly seen: Global;
  private readonly resumption: Resumption;
  private readonly ids = new Map<Entry | undefined, string>();
  private readonly playedBack = new Map<Test, Try & { mode: string | undefined }>();
  private readonly generousLimit = spinLimit();
  private limit = this.generousLimit;
  private knownStrayErrors = 0;
  private takeSnapshotChanges = (): SnapshotChange[] => [];

  constructor(
    private readonly runtime: Runtime,
    private readonly recorder: Recorder<Fact>,
    private readonly task: Task,
  ) {
    this.seen = runtime._environment.global;
    this.resumption = new Resumption(unpackFacts<Fact>(task.past.facts), task.past.crashes);
    if (!addHandler(this.seen, () => runtime, this.hearFirst, 'first'))
      throw new Error(
        'The runner deathtest/jest cannot follow the tests of this version of jest. Update deathtest.',
      );
    this.followConsole();
    this.excuseCompiler();
    recorder.allow(this.limit);
  }

  /** jest keeps a file's logs until it ends. If it is verbose it prints them at once, and jest 30 keeps them too. */
  private followConsole(): void {
    const { _buffer: logs, _formatBuffer: printsAtOnce } = this.seen.console as {
      _buffer?: { message: string }[];
      _formatBuffer?: unknown;
    };
    if (!logs) return;
    logs.push(...(this.resumption.all('log').map(({ entry }) => entry) as typeof logs));
    const push = (entry: { message: string }): number => {
      if (!printsAtOnce) this.recorder.noteConsole(`${entry.message}\n`);
      this.recorder.remember({ kind: 'log', entry });
      return Array.prototype.push.call(logs, entry);
    };
    Object.defineProperty(logs, 'push', { value: push, configurable: true });
  }

  /** ts-jest may block for minutes while it checks a project's types. */
  private excuseCompiler(): void {
    const compiler = compilerOf(this.runtime);
    const transform = compiler?.transform;
    if (!compiler || !transform) return;
    compiler.transform = (file, ...rest) => {
      if (isInstalled(file)) return transform.call(compiler, file, ...rest);
      this.recorder.allow(0);
      try {
        return transform.call(compiler, file, ...rest);
      } finally {
        this.recorder.allow(this.limit);
      }
    };
  }

  private begin(entry: Entry, phase: Phase): void {
    const id = this.ids.get(entry) as string;
    const parent = this.ids.get(entry.parent) ?? this.task.path;
    this.recorder.begin(
      { id, kind: entry.type === 'test' ? 'test' : 'suite', name: entry.name, parent },
      phase,
    );
  }

  /** jest lets a test pass that blocks for longer than its timeout, so that alone is no reason to kill it. */
  private beginStep(phase: Phase, timeout: number): void {
    this.limit = this.generousLimit && Math.max(this.generousLimit, timeout);
    this.recorder.enter(phase);
    this.recorder.allow(this.limit);
  }

  private beginRun(state: State): void {
    const entries = [state.rootDescribeBlock, ...entriesBelow(state.rootDescribeBlock)];
    for (const [index, entry] of entries.entries()) this.ids.set(entry, `${index}`);
    const digest = digestOfNames(entries.map(({ name }) => name));
    this.recorder.remember({ kind: 'defined', digest });
    this.resumption.prepare(state, entries, digest);
    this.knownStrayErrors = state.unhandledErrors.length;
    const snapshots = expectStateIn(this.seen)?.snapshotState;
    if (snapshots) {
      applySnapshotChanges(
        snapshots,
        this.resumption.all('snapshots').flatMap(({ changes }) => changes),
      );
      this.takeSnapshotChanges = followSnapshots(snapshots);
    }
    // jest 29 starts the bodies of concurrent tests with no event.
    for (const test of hasSharedHandlers(this.seen) ? [] : entries)
      if (test.type === 'test' && test.concurrent) this.announceBody(test);
    // By now all others have been added, and some of them add failures as a test ends.
    addHandler(this.seen, () => this.runtime, this.hearLast, 'last');
  }

  private announceBody(test: Test): void {
    const body = test.fn as () => unknown;
    test.fn = () => {
      this.begin(test, 'body');
      return body();
    };
  }

  private beginTest(test: Test): void {
    const earlier = this.resumption.takeTry(test);
    if (!earlier) return;
    this.playedBack.set(test, { ...earlier, mode: test.mode });
    test.mode = 'skip';
  }

  private playBack(test: Test): void {
    const earlier = this.playedBack.get(test);
    if (!earlier) return;
    this.playedBack.delete(test);
    Object.assign(test, earlier.fields, {
      mode: earlier.mode,
      status: 'done',
      errors: earlier.errors.map(unpackError),
    });
    const names = namesOf(test);
    expectStateIn(this.seen)?.snapshotState?.markSnapshotsAsCheckedForTest(names.join(' '));
    if (!earlier.isNew) return;
    this.rememberTry(test);
    const result = {
      ...earlier.fields,
      ancestorTitles: names.slice(0, -1),
      title: test.name,
      fullName: names.join(' '),
      status: 'failed',
      invocations: test.invocations,
      failureMessages: earlier.errors.map(({ stack }) => stack),
      failureDetails: [],
    };
    this.recorder.write({ type: 'event', name: 'test-case-result', args: [this.task.path, result] });
  }

  private rememberTry(test: Test): void {
    const { duration, numPassingAsserts, startedAt } = test;
    const errors = test.errors.map((error) => packError(error));
    const fields = { duration, numPassingAsserts, startedAt };
    this.recorder.remember({ kind: 'try', id: this.ids.get(test) as string, errors, fields });
  }

  private end(entry: Entry, state: State): void {
    const id = this.ids.get(entry) as string;
    const changes = this.takeSnapshotChanges();
    if (changes.length > 0) this.recorder.remember({ kind: 'snapshots', changes });
    for (const error of state.unhandledErrors.slice(this.knownStrayErrors))
      this.recorder.remember({ kind: 'strayError', error: packError(error) });
    this.knownStrayErrors = state.unhandledErrors.length;
    if (entry.type === 'test') this.rememberTry(entry);
    else this.recorder.remember({ kind: 'block', id, isFinished: true });
    this.recorder.end(id);
  }

  private readonly hearFirst: Handler = ({ name, test, hook, describeBlock }, state) => {
    if (name === 'run_start') this.beginRun(state);
    else if (name === 'test_start' && test) this.beginTest(test);
    else if (name === 'test_started' && test) this.begin(test, 'beforeEach');
    else if (name === 'test_fn_start') this.beginStep('body', test?.timeout || state.testTimeout);
    else if (name === 'hook_start' && hook)
      this.beginStep(hook.type as Phase, hook.timeout || state.testTimeout);
    else if (name === 'run_describe_start' && describeBlock) {
      this.recorder.remember({ kind: 'block', id: this.ids.get(describeBlock) as string, isFinished: false });
      this.begin(describeBlock, 'between');
    }
  };

  private readonly hearLast: Handler = ({ name, test, describeBlock }, state) => {
    if (name === 'test_skip' && test) this.playBack(test);
    else if (name === 'test_done' && test) this.end(test, state);
    else if (name === 'run_describe_finish' && describeBlock) this.end(describeBlock, state);
  };
}

// Runs the selected files as often as --repeat asks.

import { createShuffler, seedOfIteration } from '../../common/plan/shuffle.js';
import { now } from '../../common/protocol/clock.js';
import type { IterationInfo, Part, TestInfo, TestResult } from '../../common/protocol/results.js';
import { diagnose, type Suspect } from './diagnose.js';
import type { FileTask } from './file-results.js';
import { type FileContext, FileRun } from './file-run.js';
import type { RunContext } from './run-context.js';
import type { Selection } from './selection.js';

const STOPPED: Part = { type: 'skip', message: 'An earlier test failed, and --fail-fast is set.' };

/** Load failures that no environment would mend. */
const BROKEN_ANYWAY = /SyntaxError|ReferenceError|Cannot find (module|package)/;

interface Iteration extends IterationInfo {
  startedAt: number;
  /** Under --parallel-repeats: its unfinished files, and one more until the next iteration has started. */
  holds: number;
}

export class Iterations {
  /** How many have started. */
  count = 0;
  private readonly announcedFiles: string[];
  private readonly suspects = new Map<string, Suspect>();
  private stopped = false;

  constructor(
    private readonly input: RunContext,
    public selection: Selection,
  ) {
    this.announcedFiles = [...selection.files.keys()];
  }

  async run(): Promise<void> {
    const { settings, resources } = this.input;
    const sideBySide = settings.parallelRepeats && !settings.recreateEnvironments;
    while (this.wantsMore()) {
      let current = this.start();
      if (!resources.isSetUp && this.selection.toSetUp.length > 0) await this.setUp(current.iteration);
      if (sideBySide) current = await this.runSideBySide(current);
      else
        await resources.inPool(
          this.tasksOf(current),
          ({ file }) => file,
          (task) => this.runFile(task),
        );
      const isLast = !this.wantsMore();
      if (isLast) await this.conclude();
      if (isLast || settings.recreateEnvironments) await resources.tearDown(current.iteration);
      if (isLast) this.failIfBlemished(current);
      this.end(current);
    }
    // An interrupt can come between two iterations.
    await resources.tearDown(Math.max(this.count - 1, 0));
  }

  private wantsMore(): boolean {
    const { settings, resources, totals } = this.input;
    if (this.stopped || resources.interruptedBy || (settings.repeat >= 0 && this.count >= settings.repeat))
      return false;
    // Repeating nothing for ever would only spin.
    return this.count === 0 || settings.repeat > 0 || (totals.hasSelection && this.selection.files.size > 0);
  }

  private start(): Iteration {
    const { settings, events } = this.input;
    const iteration = this.count++;
    const seed = settings.seed === undefined ? undefined : seedOfIteration(settings.seed, iteration);
    events.emit('onTestIterationStart', { iteration, seed });
    return { iteration, seed, startedAt: now(), holds: 1 };
  }

  private end({ iteration, seed, startedAt }: Iteration): void {
    this.input.events.emit('onTestIterationEnd', { iteration, seed, durationMs: now() - startedAt });
  }

  private failIfBlemished({ iteration }: Iteration): void {
    const { events } = this.input;
    const failure = events.blemishes.failure();
    if (failure) events.reportFailedCase({ ...failure, iteration });
  }

  private async setUp(iteration: number): Promise<void> {
    const { resources } = this.input;
    await resources.setUp(this.selection.toSetUp, iteration);
    if (resources.setUpHasFailed) this.stopped = true;
    else if (this.selection.revise && !resources.interruptedBy)
      this.selection = await this.selection.revise();
  }

  private *tasksOf({ iteration, seed }: Iteration): Generator<FileTask> {
    const { events, resources } = this.input;
    const { files, loadFailures } = this.selection;
    for (const failure of loadFailures) this.reportFailedCase({ ...failure, iteration });
    const order = seed === undefined ? this.announcedFiles : createShuffler(seed, '')(this.announcedFiles);
    for (const file of order) {
      if (files.has(file) && !resources.setUpHasFailed) yield { file, iteration, seed, ids: files.get(file) };
      else events.emit('onFilePlanned', { file, iteration, tests: [] });
    }
  }

  /** Gives the last iteration, which it leaves open. */
  private async runSideBySide(first: Iteration): Promise<Iteration> {
    let latest = first;
    const release = (iteration: Iteration): void => {
      iteration.holds--;
      if (iteration.holds === 0) this.end(iteration);
    };
    function* all(self: Iterations): Generator<[Iteration, FileTask]> {
      for (;;) {
        const iteration = latest;
        for (const task of self.tasksOf(iteration)) {
          iteration.holds++;
          yield [iteration, task];
        }
        if (!self.wantsMore()) return;
        latest = self.start();
        release(iteration);
      }
    }
    await this.input.resources.inPool(
      all(this),
      ([, { file }]) => file,
      async ([iteration, task]) => {
        await this.runFile(task);
        release(iteration);
      },
    );
    return latest;
  }

  private context(file: string): FileContext {
    const { settings, resources, events, printOutput } = this.input;
    return {
      ...resources.forFile(file),
      events,
      insteadOfRunning: () =>
        resources.of(file).environments?.skipped ?? (this.stopped ? STOPPED : undefined),
      onOutput: settings.capture ? undefined : printOutput,
    };
  }

  private stopIfAsked(): void {
    if (!this.input.settings.failFast || this.stopped) return;
    this.stopped = true;
    this.input.resources.stopStarting();
  }

  private reportFailedCase(result: TestResult): void {
    const { resources, events } = this.input;
    const cause = result.parts[0]?.message ?? '';
    if (
      result.kind === 'load' &&
      resources.of(result.file).environments?.skipped &&
      !BROKEN_ANYWAY.test(cause)
    ) {
      const message = `The file did not load without the skipped environment: ${cause}`;
      events.noticeOnce({ level: 'warning', file: result.file, message });
    } else {
      events.reportFailedCase(result);
      this.stopIfAsked();
    }
  }

  private runFile(task: FileTask): Promise<void> {
    const { settings, totals, snapshots } = this.input;
    let runnable: TestInfo[] = [];
    const onFailure = (test: TestResult): void => {
      this.stopIfAsked();
      if (!settings.diagnose) return;
      const predecessors = runnable.slice(
        0,
        runnable.findIndex(({ id }) => id === test.id),
      );
      this.suspects.set(`${test.file}\n${test.id}`, { task, test, predecessors });
    };
    const onPlan: FileContext['onPlan'] = (file, plan) => {
      totals.add(file, plan);
      snapshots.notePlan(file, plan);
      if (settings.diagnose)
        runnable = plan.tests.filter(({ mode }) => mode === 'run').map(({ info }) => info);
    };
    return new FileRun(
      {
        ...this.context(task.file),
        onPlan,
        onOutcome: (file, outcome) => snapshots.noteOutcome(file, outcome),
        onFailure,
        onFailedCase: (result) => this.reportFailedCase(result),
      },
      task,
    ).run();
  }

  /** What can be said only once every file has been seen. The environments are still up. */
  private async conclude(): Promise<void> {
    const { resources, events, totals, snapshots } = this.input;
    if (resources.interruptedBy || resources.setUpHasFailed) return;
    for (const notice of await snapshots.conclude()) events.notice(notice);
    for (const failure of totals.uninstantiated())
      events.reportFailedCase({ ...failure, iteration: this.count - 1 });
    for (const notice of totals.notices()) events.notice(notice);
    await resources.inPool(
      this.suspects.values(),
      ({ task }) => task.file,
      async (suspect) => {
        const finding = await diagnose(suspect, this.context(suspect.task.file));
        if (!resources.interruptedBy) events.notice(finding);
      },
    );
  }
}

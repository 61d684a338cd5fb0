// Runs the selected files as often as --repeat asks.
import { createShuffler, seedOfIteration } from '../plan/shuffle.js';
import { now } from '../protocol/clock.js';
import type { Part, TestInfo, TestResult } from '../protocol/results.js';
import type { Settings } from '../protocol/settings.js';
import { diagnose, type Suspect } from './diagnose.js';
import type { Events } from './events.js';
import { type FileContext, FileRun, type FileTask } from './file-run.js';
import { inLanes } from './in-parallel.js';
import type { Census } from './plan-totals.js';
import type { Stage } from './run-resources.js';
import type { Selection } from './selection.js';

const STOPPED: Part = { type: 'skip', message: 'An earlier test failed, and --fail-fast is set.' };

/** Load failures that no environment would mend. */
const BROKEN_ANYWAY = /SyntaxError|ReferenceError|Cannot find (module|package)/;

export interface IterationInput {
  settings: Settings;
  stage: Stage;
  events: Events;
  census: Census;
  selection: Selection;
  /** How many files there are in all the shards. */
  fileCount: number;
}

interface Iteration {
  iteration: number;
  seed: number | undefined;
  startedAt: number;
}

export class Iterations {
  /** How many have started. */
  count = 0;
  selection: Selection;
  private readonly input: IterationInput;
  private readonly announcedFiles: string[];
  private readonly suspects = new Map<string, Suspect>();
  private stopped = false;

  constructor(input: IterationInput) {
    this.input = input;
    this.selection = input.selection;
    this.announcedFiles = [...input.selection.files.keys()];
  }

  async run(): Promise<void> {
    const { settings, stage } = this.input;
    const sideBySide = settings.parallelRepeats && !settings.recreateEnvironments;
    while (this.wantsMore()) {
      let current = this.start();
      if (!stage.isSetUp && this.selection.needsEnvironments) await this.setUp(current.iteration);
      if (sideBySide) current = await this.runSideBySide(current);
      else await inLanes(settings.jobs, this.tasksOf(current), (task) => this.runFile(task));
      const isLast = !this.wantsMore();
      if (isLast) await this.conclude();
      if (isLast || settings.recreateEnvironments) await stage.tearDown(current.iteration);
      this.end(current);
    }
    // An interrupt can come between two iterations.
    await stage.tearDown(Math.max(this.count - 1, 0));
  }

  private wantsMore(): boolean {
    const { settings, stage, census } = this.input;
    if (this.stopped || stage.interruptedBy || (settings.repeat >= 0 && this.count >= settings.repeat))
      return false;
    // Repeating nothing for ever would only spin.
    return this.count === 0 || settings.repeat > 0 || (census.hasSelection && this.selection.files.size > 0);
  }

  private start(): Iteration {
    const { settings, events } = this.input;
    const iteration = this.count++;
    const seed = settings.seed === undefined ? undefined : seedOfIteration(settings.seed, iteration);
    events.emit('onTestIterationStart', { iteration, seed });
    return { iteration, seed, startedAt: now() };
  }

  private end({ iteration, seed, startedAt }: Iteration): void {
    this.input.events.emit('onTestIterationEnd', { iteration, seed, durationMs: now() - startedAt });
  }

  private async setUp(iteration: number): Promise<void> {
    const { stage } = this.input;
    await stage.setUp(iteration);
    this.stopped ||= stage.environmentFailed;
    if (this.selection.revise && !stage.interruptedBy && !stage.environmentFailed) {
      this.selection = await this.selection.revise();
    }
  }

  private *tasksOf({ iteration, seed }: Iteration): Generator<FileTask> {
    const { events, stage } = this.input;
    const { files, loadFailures } = this.selection;
    for (const failure of loadFailures) this.reportIncident({ ...failure, iteration });
    const order = seed === undefined ? this.announcedFiles : createShuffler(seed, '')(this.announcedFiles);
    for (const file of order) {
      if (files.has(file) && !stage.environmentFailed) yield { file, iteration, seed, ids: files.get(file) };
      else events.emit('onFilePlanned', { file, iteration, tests: [] });
    }
  }

  /** Gives the last iteration, which it leaves open. */
  private async runSideBySide(first: Iteration): Promise<Iteration> {
    let latest = first;
    const unfinished = new Map<Iteration, number>();
    const release = (iteration: Iteration): void => {
      const left = (unfinished.get(iteration) as number) - 1;
      unfinished.set(iteration, left);
      if (left > 0) return;
      unfinished.delete(iteration);
      this.end(iteration);
    };
    function* all(self: Iterations): Generator<[Iteration, FileTask]> {
      for (;;) {
        const iteration = latest;
        unfinished.set(iteration, 1);
        for (const task of self.tasksOf(iteration)) {
          unfinished.set(iteration, (unfinished.get(iteration) as number) + 1);
          yield [iteration, task];
        }
        if (!self.wantsMore()) return;
        latest = self.start();
        release(iteration);
      }
    }
    await inLanes(this.input.settings.jobs, all(this), async ([iteration, task]) => {
      await this.runFile(task);
      release(iteration);
    });
    return latest;
  }

  private context(): FileContext {
    const { settings, stage, events } = this.input;
    return {
      settings: stage.testSettings,
      runner: stage.runner,
      events,
      insteadOfRunning: () => stage.environmentSkip ?? (this.stopped ? STOPPED : undefined),
      onOutput: settings.capture ? undefined : (text) => events.output(text),
    };
  }

  private stopIfAsked(): void {
    if (!this.input.settings.failFast || this.stopped) return;
    this.stopped = true;
    this.input.stage.runner.stopStarting();
  }

  private reportIncident(result: TestResult): void {
    const { stage, events } = this.input;
    const cause = result.parts[0]?.message ?? '';
    if (stage.environmentSkip && result.kind === 'load' && !BROKEN_ANYWAY.test(cause)) {
      const message = `The file did not load without the skipped environment: ${cause}`;
      events.noticeOnce({ level: 'warning', file: result.file, message });
    } else {
      events.incident(result);
      this.stopIfAsked();
    }
  }

  private runFile(task: FileTask): Promise<void> {
    const { settings, census } = this.input;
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
      census.add(file, plan);
      if (settings.diagnose)
        runnable = plan.tests.filter(({ mode }) => mode === 'run').map(({ info }) => info);
    };
    return new FileRun(
      { ...this.context(), onPlan, onFailure, onIncident: (result) => this.reportIncident(result) },
      task,
    ).run();
  }

  /** What can be said only once every file has been seen. The environments are still up. */
  private async conclude(): Promise<void> {
    const { settings, stage, events, census, fileCount } = this.input;
    if (stage.interruptedBy || stage.environmentFailed) return;
    for (const failure of census.uninstantiated(fileCount))
      events.incident({ ...failure, iteration: this.count - 1 });
    for (const notice of census.notices(fileCount)) {
      events.failed ||= notice.level === 'error';
      events.notice(notice);
    }
    await inLanes(settings.jobs, this.suspects.values(), async (suspect) => {
      const finding = await diagnose(suspect, this.context());
      if (!stage.interruptedBy) events.notice(finding);
    });
  }
}

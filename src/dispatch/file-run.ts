// Starts processes for a file until every selected test has a verdict: resuming after crashes, retrying,
// and changing style where a fork is unsafe.
import { refusal } from '../isolate/hazards.js';
import { firstUnit, MAX_CONCURRENT_TESTS, type PlannedTest } from '../protocol/job.js';
import type { JournalRecord, SuiteName } from '../protocol/journal.js';
import type { Part, TestResult } from '../protocol/results.js';
import type { Style, TestSettings } from '../protocol/settings.js';
import type { Announcement, JobObserver } from '../supervise/job-monitor.js';
import type { JobRequest, JobRunner } from '../supervise/job-runner.js';
import { emptyOutcome, fatal, hasFailed, type Outcome } from '../supervise/outcome.js';
import type { Events } from './events.js';
import { fileIncidentName, incident } from './failed-cases.js';
import { type PendingTest, Verdicts } from './verdicts.js';

export type Plan = Extract<JournalRecord, { type: 'plan' }>;

const FORBIDDEN_ONLY =
  '.only leaves out the rest of its file, and CI is set. Remove it, or give --allow-only.';

export interface FileTask {
  file: string;
  iteration: number;
  seed?: number | undefined;
  /** Narrows the selection. */
  ids?: string[] | undefined;
}

export interface FileContext {
  settings: TestSettings;
  runner: JobRunner;
  events: Events;
  /** What the tests that have not run get in place of running, once the run has decided on that. */
  insteadOfRunning(): Part | undefined;
  /** Takes over from `events` for what fails outside any test. */
  onIncident?(result: TestResult): void;
  onPlan?(file: string, plan: Plan): void;
  onFailure?(result: TestResult): void;
  onOutput?: ((text: string) => void) | undefined;
}

export class FileRun {
  private readonly context: FileContext;
  private readonly task: FileTask;
  private verdicts: Verdicts | undefined;
  /** The tests that cannot fork, or `all`. */
  private unsafe: Set<string> | 'all' = new Set();
  private readonly reported = new Set<string>();
  /** Concurrent tests whose shared process ended under them. Each runs again alone, to find the culprit. */
  private readonly suspects = new Map<string, Outcome>();
  private foundCulprit = false;

  constructor(context: FileContext, task: FileTask) {
    this.context = context;
    this.task = task;
  }

  /** With `listOnly`, it gives the file's tests no verdicts. */
  async run(listOnly = false): Promise<void> {
    const { runner, events, insteadOfRunning } = this.context;
    if (!runner.interrupted) await this.load(listOnly || insteadOfRunning() !== undefined);
    if (listOnly) return;
    this.verdicts ??= new Verdicts(events, this.task.file, this.task.iteration, []);
    await this.runPending();
    const [unexplained] = this.suspects.values();
    if (unexplained && !this.foundCulprit && !runner.interrupted) {
      const message = `This happened while ${[...this.suspects.keys()].join(', ')} ran side by side, and to none of them alone.`;
      this.reportIncident('hook', 'concurrent tests', {
        ...unexplained,
        parts: [...unexplained.parts, fatal(message)],
      });
    }
    this.verdicts.finish(runner.interrupted);
  }

  private request(role: JobRequest['role'], tests?: PendingTest[]): JobRequest {
    const retried = tests?.filter((test) => test.retried.length > 0) ?? [];
    return {
      ...this.task,
      role,
      ids: tests?.map(({ info }) => info.id) ?? this.task.ids,
      announce: tests === undefined,
      attempts: Object.fromEntries(retried.map((test) => [test.info.id, test.retried.length])),
      settings: this.context.settings,
    };
  }

  /** Why a test of this style cannot have a fork. It says so if that means a change of style. */
  private whyNoFork(style: Style): string | undefined {
    const { runner, events } = this.context;
    const { forkUnavailable, workerHazard } = runner;
    if (forkUnavailable && style === 'auto') {
      events.noticeOnce({
        level: 'note',
        message: `Tests run in the threadsafe style, because ${forkUnavailable}.`,
      });
    } else if (workerHazard && style === 'auto') {
      this.noteFallback(workerHazard);
    }
    if (forkUnavailable)
      return `The fast style is unavailable: ${forkUnavailable}. Use the style auto or threadsafe.`;
    return workerHazard && refusal(workerHazard);
  }

  private noteFallback(cause: string): void {
    const { file } = this.task;
    const message = `Using the threadsafe style, because a fork would break or share ${cause}.`;
    this.context.events.noticeOnce({ level: 'note', file, message }, `fallback\n${file}`);
  }

  /** The first process of the file, which also tells us its tests. */
  private async load(listOnly: boolean): Promise<void> {
    const { runner, settings } = this.context;
    const observer = this.observe(undefined);
    if (settings.style !== 'threadsafe' && !this.whyNoFork(listOnly ? 'fast' : settings.style)) {
      const { kind } = await runner.fork(this.request(listOnly ? 'list' : 'host'), observer);
      if (kind === 'ended' || kind === 'lost' || this.reported.size > 0) return;
      // Another process has to find out what went wrong with the preload modules.
      if (kind !== 'preloadFailed' && !listOnly) this.whyNoFork(settings.style);
    }
    await runner.spawn([[this.request(listOnly || settings.style === 'fast' ? 'list' : 'first'), observer]]);
  }

  private async runPending(ids?: string[]): Promise<void> {
    const verdicts = this.verdicts as Verdicts;
    const { runner, insteadOfRunning } = this.context;
    for (
      let pending = verdicts.pending(ids);
      pending.length > 0 && !runner.interrupted;
      pending = verdicts.pending(ids)
    ) {
      const replacement = insteadOfRunning();
      if (replacement) return verdicts.abandon(replacement, pending);
      const before = this.progress();
      const tried = await this.runNext(pending, ids !== undefined);

      // This bounds the loop: each round settles an attempt, or rules out a way of running.
      if (before === this.progress() && !runner.interrupted && !insteadOfRunning()) {
        this.fail(tried, 'The test did not run: the process that was started for it ended first.');
      }
    }
  }

  private progress(): string {
    const { forkUnavailable, workerHazard } = this.context.runner;
    const unsafe = this.unsafe === 'all' ? 'all' : this.unsafe.size;
    return [this.verdicts?.progress, this.suspects.size, unsafe, forkUnavailable, workerHazard].join();
  }

  private wantsFork({ style, info }: PlannedTest): boolean {
    return style === 'fast' || (style === 'auto' && this.unsafe !== 'all' && !this.unsafe.has(info.id));
  }

  /** Starts the process, or the concurrent processes, for the first of the tests. Gives those that it was for. */
  private async runNext(pending: PendingTest[], delegated: boolean): Promise<PendingTest[]> {
    const { runner, settings } = this.context;
    // A retry gets a new process, so in a shared one it waits for the others and then goes alone.
    const fresh = pending.filter(
      (test) =>
        test.sharedWith === undefined || (test.retried.length === 0 && !this.suspects.has(test.info.id)),
    );
    const tests = fresh.length > 0 ? fresh : pending.slice(0, 1);
    const first = tests[0] as PendingTest;
    const noFork = this.wantsFork(first) ? this.whyNoFork(first.style) : undefined;
    if (noFork && first.style === 'fast') {
      this.fail(firstUnit(tests), noFork);
      return [];
    }
    if (this.wantsFork(first) && !noFork) {
      const mixes = settings.style !== 'threadsafe' && !delegated && this.unsafe !== 'all';
      const batch = mixes ? tests : leading(tests, (test) => this.wantsFork(test));
      await runner.fork(this.request('host', batch), this.observe(batch));
      return batch;
    }
    const neighbours = leading(
      tests,
      (test) =>
        test.concurrentIn !== undefined &&
        test.concurrentIn === first.concurrentIn &&
        test.sharedWith === undefined &&
        test.style === first.style,
    );
    const units =
      neighbours.length > 1
        ? neighbours.slice(0, MAX_CONCURRENT_TESTS).map((test) => [test])
        : [firstUnit(tests)];
    await runner.spawn(units.map((unit) => [this.request('own', unit), this.observe(unit)]));
    return units.flat();
  }

  private fail(tests: PendingTest[], message: string): void {
    for (const { info } of tests)
      this.attempt(info.id, emptyOutcome({ kind: 'exit' }, [fatal(message)]), false);
  }

  private attempt(id: string, outcome: Outcome, mayRetry = true): void {
    const result = this.verdicts?.attempt(id, outcome, mayRetry);
    if (result?.status === 'failed') this.context.onFailure?.(result);
  }

  /** `tests` are those that the job was started for, unless it is the file's first. */
  private observe(tests: PendingTest[] | undefined): JobObserver {
    return {
      onTestBegin: (id) => this.verdicts?.start(id),
      onOutcome: (outcome) => this.takeOutcome(outcome, tests),
      onAnnouncement: (record) => this.takeAnnouncement(record),
      onDelegate: (ids) => this.runPending(ids),
      onOutput: this.context.onOutput,
    };
  }

  private takeOutcome(outcome: Outcome, tests: PendingTest[] | undefined): void {
    const { subject, parts } = outcome;
    const { events } = this.context;
    if (subject.kind === 'test') {
      if (outcome.uncertain) return void this.suspects.set(subject.id, outcome);
      this.foundCulprit ||= this.suspects.has(subject.id) && hasFailed(outcome);
      return this.attempt(subject.id, outcome);
    }
    const suite = 'suite' in subject ? subject.suite : undefined;
    if (suite) this.verdicts?.addSuiteProperties(suite.name, outcome.properties);
    else Object.assign(events.properties, outcome.properties);
    for (const message of outcome.warnings)
      events.noticeOnce({ level: 'warning', file: this.task.file, message });
    const settlesTests = hasFailed(outcome) || parts.some(({ type }) => type === 'skip');
    if (subject.kind === 'beforeAll' && settlesTests)
      this.passOn(outcome, subject.ids, 'The beforeAll hook failed, so the test did not run.');
    else if (!hasFailed(outcome)) return;
    else if (subject.kind === 'load' && tests)
      this.passOn(
        outcome,
        tests.map(({ info }) => info.id),
        'The file failed to load in the process for this test.',
      );
    else if (subject.kind === 'afterAll') this.reportIncident('hook', 'afterAll', outcome, suite);
    else if (subject.kind === 'load' || !this.verdicts) this.reportIncident('load', 'load', outcome);
    else this.reportIncident('hook', 'outside any test', outcome);
  }

  /** Gives tests the outcome of the set-up that kept them from running. */
  private passOn(outcome: Outcome, ids: string[], lead: string): void {
    const parts = outcome.parts.map((part) =>
      part.type.endsWith('Failure') ? { ...part, message: `${lead}\n${part.message}` } : part,
    );
    for (const id of ids)
      this.attempt(id, { ...outcome, parts, warnings: [], properties: {}, durationMs: 0 });
  }

  /** In the threadsafe style the same hook fails in the process of every test. */
  private reportIncident(kind: TestResult['kind'], what: string, outcome: Outcome, suite?: SuiteName): void {
    const { file, iteration } = this.task;
    const key = `${what} ${suite?.name} ${outcome.location?.line} ${what === 'afterAll' ? '' : outcome.parts[0]?.message}`;
    if (this.reported.has(key)) return;
    this.reported.add(key);
    if (suite) this.verdicts?.noteSuiteFailure(suite.name);
    const result = incident(kind, fileIncidentName(file, what, suite), file, iteration, outcome);
    if (this.context.onIncident) this.context.onIncident(result);
    else this.context.events.incident(result);
  }

  private takeAnnouncement(record: Announcement): void {
    if (record.type === 'plan') return this.takePlan(record);
    if (record.type !== 'refused') this.noteFallback(record.cause);
    if (record.type === 'unsafe') {
      this.unsafe = record.ids && this.unsafe !== 'all' ? new Set([...this.unsafe, ...record.ids]) : 'all';
    } else if (record.type === 'refused') {
      const known = this.verdicts?.pending(record.ids) ?? [];
      this.fail(known, record.message);
      // The listing for the shards had tests that this load has not.
      const lost = record.ids.filter((id) => !this.verdicts?.has(id));
      const parts = [fatal(`${record.message}\nMissing: ${lost.join(', ')}`)];
      if (lost.length > 0)
        this.reportIncident('load', 'missing tests', emptyOutcome({ kind: 'load' }, parts));
    }
  }

  private takePlan(plan: Plan): void {
    const { events, settings, onPlan } = this.context;
    const { file, iteration } = this.task;
    onPlan?.(file, plan);
    this.verdicts = new Verdicts(events, file, iteration, plan.tests);
    if (plan.only && settings.forbidOnly) {
      this.reportIncident('run', 'only', {
        ...emptyOutcome({ kind: 'load' }, [fatal(FORBIDDEN_ONLY, plan.only)]),
        location: plan.only,
      });
    }
  }
}

function leading<T>(items: T[], belongs: (item: T) => boolean): T[] {
  const end = items.findIndex((item) => !belongs(item));
  return end < 0 ? items : items.slice(0, end);
}

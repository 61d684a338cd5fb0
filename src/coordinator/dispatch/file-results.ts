// Takes what a file's jobs report, and turns it into verdicts, failed cases and notices.

import type { ForkObstacle } from '../../common/protocol/hazard.js';
import type { Job } from '../../common/protocol/job.js';
import type { JournalRecord, SuiteName } from '../../common/protocol/journal.js';
import type { FileSetUp, TestResult } from '../../common/protocol/results.js';
import type { TestSettings } from '../../common/protocol/settings.js';
import { failedCase, nameInFile } from '../report/failed-case.js';
import { noSetUp } from '../report/set-ups.js';
import type { Announcement } from '../supervise/job-monitor.js';
import { emptyOutcome, fatal, hasFailed, type Outcome } from '../supervise/outcome.js';
import type { Events } from './events.js';
import { FallbackNote } from './fallback-note.js';
import { type PendingTest, Verdicts } from './verdicts.js';

export type Plan = Extract<JournalRecord, { type: 'plan' }>;

const forbiddenOnly = ({ mocha }: TestSettings): string =>
  `.only leaves out the rest of its file, and CI ${mocha ? "or mocha's forbid-only " : ''}is set. Remove it, or give --allow-only.`;

const SPOILT =
  'A process changed borrowed memory in a way that cannot be undone, so the file goes on with plain forks, ' +
  'and its set-up may run twice. --no-borrow avoids this.';

export type FileTask = Pick<Job, 'file' | 'iteration' | 'seed' | 'ids'>;

export interface ResultContext {
  settings: TestSettings;
  events: Events;
  /** Takes over from `events` for what fails outside any test. */
  onFailedCase?(result: TestResult): void;
  onPlan?(file: string, plan: Plan): void;
  onOutcome?(file: string, outcome: Outcome): void;
  onFailure?(result: TestResult): void;
}

export class FileResults {
  readonly verdicts: Verdicts;
  /** Goes up whenever an attempt ends, or a way of running a test is ruled out. */
  progress = 0;
  wholeFileIsUnsafe = false;
  /** One of the file's processes has spoilt its lender, so the rest get plain forks. */
  spoilsLenders = false;
  readonly fallback = new FallbackNote();
  /** The time that all attempts so far have taken themselves. */
  testsMs = 0;
  private readonly reported = new Set<string>();
  /** How the shared process ended under each concurrent test. They run again alone, to find the culprit. */
  private readonly suspects = new Map<string, Outcome>();
  private foundCulprit = false;
  private readonly setUp: FileSetUp;

  constructor(
    private readonly context: ResultContext,
    private readonly task: FileTask,
  ) {
    this.verdicts = new Verdicts(context.events, task.file, task.iteration);
    this.setUp = { ...noSetUp(task.file), runs: 1 };
  }

  get hasFailedCase(): boolean {
    return this.reported.size > 0;
  }

  finish(interrupted: boolean): void {
    if (!this.verdicts.isPlanned) this.verdicts.plan([]);
    const [unexplained] = this.suspects.values();
    if (unexplained && !this.foundCulprit && !interrupted) {
      const message = `This happened while ${[...this.suspects.keys()].join(', ')} ran side by side, and to none of them alone.`;
      this.reportCase('hook', 'concurrent tests', {
        ...unexplained,
        parts: [...unexplained.parts, fatal(message)],
      });
    }
    this.verdicts.finish(interrupted);
    if (this.setUp.loads > 0) this.context.events.setUps.add(this.setUp);
    const { file } = this.task;
    const message = this.fallback.message();
    if (message) this.context.events.noticeOnce({ level: 'note', file, message }, `fallback\n${file}`);
  }

  /** Says why tests go threadsafe: once for the run if nothing can fork, and otherwise when the file is done. */
  noteFallback({ kind, cause }: ForkObstacle): void {
    if (kind === 'unavailable')
      return this.context.events.noticeOnce({
        level: 'note',
        message: `Tests run in the threadsafe style, because ${cause}.`,
      });
    this.fallback.cause ??= cause;
  }

  /** For tests that cannot run, which no retry would change. */
  fail(tests: PendingTest[], message: string): void {
    for (const { info } of tests)
      this.endAttempt(info.id, emptyOutcome({ kind: 'exit' }, [fatal(message)]), false);
  }

  /** `ids` are the tests that the job was started for, unless it is the file's first. */
  takeOutcome(outcome: Outcome, ids: string[] | undefined): void {
    const { subject, parts } = outcome;
    const { events, onOutcome } = this.context;
    onOutcome?.(this.task.file, outcome);
    if (subject.kind === 'test') {
      this.testsMs += outcome.durationMs;
      if (outcome.uncertain) this.suspects.set(subject.id, outcome);
      if (outcome.uncertain) return this.mark([subject.id], 'isSuspect');
      this.foundCulprit ||= this.suspects.has(subject.id) && hasFailed(outcome);
      return this.endAttempt(subject.id, outcome);
    }
    this.countSetUp(outcome);
    const suite = 'suite' in subject ? subject.suite : undefined;
    if (suite) this.verdicts.addSuiteProperties(suite.name, outcome.properties);
    else Object.assign(events.properties, outcome.properties);
    for (const message of outcome.warnings)
      events.noticeOnce({ level: 'warning', file: this.task.file, message });
    const keepsTestsFromRunning = hasFailed(outcome) || parts.some(({ type }) => type === 'skip');
    if (subject.kind === 'beforeAll' && keepsTestsFromRunning)
      this.passOn(outcome, subject.ids, 'The beforeAll hook failed, so the test did not run.');
    else if (!hasFailed(outcome)) return;
    else if (subject.kind === 'load' && ids && this.verdicts.pending(ids).length > 0)
      this.passOn(outcome, ids, 'The file failed to load in the process for this test.');
    else if (subject.kind === 'afterAll') this.reportCase('hook', 'afterAll', outcome, suite);
    else if (subject.kind === 'load' || !this.verdicts.isPlanned) this.reportCase('load', 'load', outcome);
    else this.reportCase('hook', 'outside any test', outcome);
  }

  takeAnnouncement(record: Announcement): void {
    if (record.type === 'plan') return this.takePlan(record);
    if (record.type === 'spoilt') return this.stopBorrowing();
    if (record.type !== 'refused') this.noteFallback({ kind: 'unsafe', cause: record.cause });
    if (record.type === 'fallback') this.fallback.replays++;
    if (record.type === 'unsafe') {
      this.wholeFileIsUnsafe ||= record.ids === undefined;
      this.mark(record.ids, 'forkIsUnsafe');
    } else if (record.type === 'refused') {
      this.fail(this.verdicts.pending(record.ids), record.message);
      // The listing for the shards had tests that this load has not.
      const lost = record.ids.filter((id) => !this.verdicts.has(id));
      const parts = [fatal(`${record.message}\nMissing: ${lost.join(', ')}`)];
      if (lost.length > 0) this.reportCase('load', 'missing tests', emptyOutcome({ kind: 'load' }, parts));
    }
  }

  /** A preload module is the worker's, and no file's. */
  private countSetUp({ subject, deadline, durationMs }: Outcome): void {
    if (subject.kind === 'exit' || deadline?.phase === 'preload') return;
    if (subject.kind === 'load') this.setUp.loads++;
    this.setUp[subject.kind === 'load' ? 'loadMs' : 'hooksMs'] += durationMs;
    this.verdicts.addSetUpTime(durationMs, subject.kind === 'afterAll');
  }

  private stopBorrowing(): void {
    if (this.spoilsLenders) return;
    this.spoilsLenders = true;
    this.progress++;
    this.context.events.noticeOnce({ level: 'note', file: this.task.file, message: SPOILT });
  }

  private takePlan(plan: Plan): void {
    const { settings, onPlan } = this.context;
    onPlan?.(this.task.file, plan);
    this.verdicts.plan(plan.tests);
    if (!plan.only || !settings.forbidOnly) return;
    const outcome = emptyOutcome({ kind: 'load' }, [fatal(forbiddenOnly(settings), plan.only)]);
    this.reportCase('run', 'only', { ...outcome, location: plan.only });
  }

  /** Tells the scheduler something about the tests, or without `ids` about all of them. */
  private mark(ids: string[] | undefined, fact: 'isSuspect' | 'forkIsUnsafe'): void {
    for (const test of this.verdicts.pending(ids)) {
      if (!test[fact]) this.progress++;
      test[fact] = true;
    }
  }

  private endAttempt(id: string, outcome: Outcome, mayRetry = true): void {
    if (!this.verdicts.isWaitingFor(id)) return;
    this.progress++;
    const result = this.verdicts.endAttempt(id, outcome, mayRetry);
    if (result?.status === 'failed') this.context.onFailure?.(result);
  }

  /** Gives tests the outcome of the set-up that kept them from running. */
  private passOn(outcome: Outcome, ids: string[], lead: string): void {
    const parts = outcome.parts.map((part) =>
      part.type.endsWith('Failure') ? { ...part, message: `${lead}\n${part.message}` } : part,
    );
    for (const id of ids)
      this.endAttempt(id, { ...outcome, parts, warnings: [], properties: {}, durationMs: 0 });
  }

  /** Each failure is reported once, though in the threadsafe style a hook fails in the process of every test. */
  private reportCase(kind: TestResult['kind'], what: string, outcome: Outcome, suite?: SuiteName): void {
    const { file, iteration } = this.task;
    const key = `${what} ${suite?.name} ${outcome.location?.line} ${what === 'afterAll' ? '' : outcome.parts[0]?.message}`;
    if (this.reported.has(key)) return;
    this.reported.add(key);
    if (suite) this.verdicts.noteSuiteFailure(suite.name);
    const result = failedCase(kind, nameInFile(file, what, suite), file, iteration, outcome);
    if (this.context.onFailedCase) this.context.onFailedCase(result);
    else this.context.events.reportFailedCase(result);
  }
}

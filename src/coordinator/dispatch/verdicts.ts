// One file's tests in one iteration: each gets exactly one verdict, and the events that go with it.
import { countFailedAttempt, type WaitingTest } from '../../common/plan/next-step.js';
import type { PlannedTest } from '../../common/protocol/job.js';
import type { Attempt, Part, Properties, SuiteResult, TestResult } from '../../common/protocol/results.js';
import { emptyOutcome, hasFailed, type Outcome } from '../supervise/outcome.js';
import type { Events } from './events.js';

export interface PendingTest extends PlannedTest, WaitingTest {
  position: number;
  started: boolean;
  settled: boolean;
  retried: Attempt[];
}

interface SuiteProgress {
  result: SuiteResult;
  unsettled: number;
  started: boolean;
}

function statusOf(outcome: Outcome): TestResult['status'] {
  if (hasFailed(outcome)) return 'failed';
  if (outcome.isTodo) return 'todo';
  return outcome.parts.some(({ type }) => type === 'skip') ? 'skipped' : 'passed';
}

export class Verdicts {
  isPlanned = false;
  private tests: PendingTest[] = [];
  private readonly byId = new Map<string, PendingTest>();
  private readonly suites = new Map<string, SuiteProgress>();
  private readonly openSuites = new Set<SuiteProgress>();
  /** Skipped, todo and disabled tests are reported in their turn. Those before this position have been. */
  private cursor = 0;
  private latestSuite: SuiteProgress | undefined;
  /** Set-up that waits for the suite of the next test to start. */
  private setUpMs = 0;

  constructor(
    private readonly events: Events,
    private readonly file: string,
    private readonly iteration: number,
  ) {}

  /** Takes the tests that the file's first process announced. */
  plan(planned: PlannedTest[]): void {
    const { events, file, iteration } = this;
    this.isPlanned = true;
    this.tests = planned.map((test, position) =>
      Object.assign(test, { position, started: false, settled: false, failedAttempts: 0, retried: [] }),
    );
    for (const test of this.tests) {
      const { id, suite: name, typeParam } = test.info;
      this.byId.set(id, test);
      if (test.mode === 'disabled') continue;
      let suite = this.suites.get(name);
      if (!suite) {
        const info = { name, file, iteration, testCount: 0, typeParam };
        const result = { ...info, failed: false, durationMs: 0, properties: {} };
        suite = { result, unsettled: 0, started: false };
        this.suites.set(name, suite);
      }
      suite.result.testCount++;
      suite.unsettled++;
    }
    events.emit('onFilePlanned', { file, iteration, tests: planned.map(({ info }) => info) });
  }

  /** The tests that still need a process, in order. */
  pending(ids?: string[]): PendingTest[] {
    const candidates = ids ? ids.flatMap((id) => this.byId.get(id) ?? []) : this.tests;
    return candidates.filter(({ mode, settled }) => mode === 'run' && !settled);
  }

  has(id: string): boolean {
    return this.byId.has(id);
  }

  isWaitingFor(id: string): boolean {
    return this.byId.get(id)?.settled === false;
  }

  start(id: string): void {
    const test = this.byId.get(id);
    if (!test || test.started) return;
    this.reportNonRunningBefore(test.position);
    this.announce(test);
  }

  /** A failed attempt with retries left keeps the test pending. Gives the verdict otherwise. */
  endAttempt(id: string, outcome: Outcome, mayRetry = true): TestResult | undefined {
    const test = this.byId.get(id);
    if (!test || test.settled) return undefined;
    this.start(id);
    const status = statusOf(outcome);
    // Only a pass makes up for an earlier failure.
    if ((status === 'skipped' || status === 'todo') && test.retried.length > 0)
      return this.giveVerdict(test, 'failed', { ...outcome, ...test.retried.pop() });
    test.retries = outcome.retries ?? test.retries;
    if (status !== 'failed' || !mayRetry || !countFailedAttempt(test))
      return this.giveVerdict(test, status, outcome);
    test.retried.push({ parts: outcome.parts, output: outcome.output, durationMs: outcome.durationMs });
    return undefined;
  }

  /** For tests that will not run after all. */
  abandon(skip: Part, tests: PendingTest[]): void {
    for (const { info } of tests) this.endAttempt(info.id, emptyOutcome({ kind: 'exit' }, [skip]));
  }

  noteSuiteFailure(name: string): void {
    const suite = this.suites.get(name);
    if (suite) suite.result.failed = true;
  }

  /** A load or a `beforeAll` counts for the suite that starts next, and an `afterAll` for the one that ran last. */
  addSetUpTime(durationMs: number, isAfterAll: boolean): void {
    if (isAfterAll && this.latestSuite) this.latestSuite.result.durationMs += durationMs;
    else this.setUpMs += durationMs;
  }

  addSuiteProperties(name: string, properties: Properties): void {
    for (const suite of this.suites.values()) {
      if (suite.result.name === name || suite.result.name.startsWith(`${name}/`))
        Object.assign(suite.result.properties, properties);
    }
  }

  finish(interrupted: boolean): void {
    if (!interrupted) this.reportNonRunningBefore(this.tests.length);
    this.addSetUpTime(this.setUpMs, true);
    this.endSuites(() => true);
  }

  private endSuites(isOver: (suite: SuiteProgress) => boolean): void {
    for (const suite of [...this.openSuites].reverse()) {
      if (!isOver(suite)) continue;
      this.openSuites.delete(suite);
      this.events.emit('onTestSuiteEnd', suite.result);
    }
  }

  private announce(test: PendingTest): void {
    const suite = this.suites.get(test.info.suite) as SuiteProgress;
    test.started = true;
    this.latestSuite = suite;
    suite.result.durationMs += this.setUpMs;
    this.setUpMs = 0;
    if (!suite.started) {
      // A suite ends only now, so that what its afterAll hooks recorded goes with it.
      this.endSuites(({ unsettled }) => unsettled === 0);
      suite.started = true;
      const { failed, durationMs, properties, ...info } = suite.result;
      this.openSuites.add(suite);
      this.events.emit('onTestSuiteStart', info);
    }
    this.events.emit('onTestStart', { ...test.info, iteration: this.iteration });
  }

  private reportNonRunningBefore(position: number): void {
    while (this.cursor < position) {
      const test = this.tests[this.cursor++] as PendingTest;
      if (test.mode === 'run') continue;
      const outcome = emptyOutcome(
        { kind: 'exit' },
        test.mode === 'skip' ? [{ type: 'skip', message: test.reason ?? '' }] : [],
      );
      if (test.mode === 'disabled') {
        this.events.emit('onTestDisabled', this.resultOf(test, 'disabled', outcome));
      } else {
        this.announce(test);
        this.giveVerdict(test, test.mode === 'skip' ? 'skipped' : 'todo', outcome);
      }
    }
  }

  private resultOf(test: PendingTest, status: TestResult['status'], outcome: Outcome): TestResult {
    const { parts, warnings, properties, output, startedAt, durationMs, slow, subtests } = outcome;
    const { info, retried } = test;
    const flaky = status === 'passed' && retried.length > 0;
    const verdict = {
      kind: 'test' as const,
      status,
      iteration: this.iteration,
      retried,
      flaky,
      slow,
      subtests,
      failedAsTodo: outcome.failedAsTodo,
    };
    // In V8 a spread that gains this many members takes longer than running a small test.
    return Object.assign({ parts, warnings, properties, output, startedAt, durationMs }, verdict, info);
  }

  private giveVerdict(test: PendingTest, status: TestResult['status'], outcome: Outcome): TestResult {
    const result = this.resultOf(test, status, outcome);
    const suite = this.suites.get(test.info.suite) as SuiteProgress;
    test.settled = true;
    suite.unsettled--;
    suite.result.durationMs += result.durationMs;
    suite.result.failed ||= status === 'failed';
    this.events.end(result);
    return result;
  }
}

// One file's tests in one iteration: each gets exactly one verdict, and the events that go with it.
import type { PlannedTest } from '../protocol/job.js';
import type { Attempt, Part, Properties, SuiteResult, TestResult } from '../protocol/results.js';
import { emptyOutcome, hasFailed, type Outcome } from '../supervise/outcome.js';
import type { Events } from './events.js';

export interface PendingTest extends PlannedTest {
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
  return outcome.parts.some(({ type }) => type === 'skip') ? 'skipped' : 'passed';
}

export class Verdicts {
  /** Goes up with every attempt that ends. */
  progress = 0;
  private readonly events: Events;
  private readonly iteration: number;
  private readonly tests: PendingTest[];
  private readonly byId = new Map<string, PendingTest>();
  private readonly suites = new Map<string, SuiteProgress>();
  private readonly openSuites = new Set<SuiteProgress>();
  /** The tests before this one that need no process have had their verdicts. */
  private cursor = 0;

  constructor(events: Events, file: string, iteration: number, planned: PlannedTest[]) {
    this.events = events;
    this.iteration = iteration;
    this.tests = planned.map((test, position) =>
      Object.assign(test, { position, started: false, settled: false, retried: [] }),
    );
    for (const test of this.tests) {
      const { id, suite: name, typeParam } = test.info;
      this.byId.set(id, test);
      if (test.mode === 'disabled') continue;
      let suite = this.suites.get(name);
      if (!suite) {
        const result = {
          name,
          file,
          iteration,
          testCount: 0,
          typeParam,
          failed: false,
          durationMs: 0,
          properties: {},
        };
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

  start(id: string): void {
    const test = this.byId.get(id);
    if (!test || test.started) return;
    this.settleStaticBefore(test.position);
    this.announce(test);
  }

  /** A failed attempt with retries left keeps the test pending. Gives the verdict otherwise. */
  attempt(id: string, outcome: Outcome, mayRetry = true): TestResult | undefined {
    const test = this.byId.get(id);
    if (!test || test.settled) return undefined;
    this.start(id);
    this.progress++;
    const status = statusOf(outcome);
    // Only a pass makes up for an earlier failure.
    if (status === 'skipped' && test.retried.length > 0)
      return this.settle(test, 'failed', { ...outcome, ...test.retried.pop() });
    test.retries = outcome.retries ?? test.retries;
    if (status !== 'failed' || !mayRetry || test.retried.length >= test.retries)
      return this.settle(test, status, outcome);
    test.retried.push({ parts: outcome.parts, output: outcome.output, durationMs: outcome.durationMs });
    return undefined;
  }

  /** For tests that will not run after all. */
  abandon(skip: Part, tests: PendingTest[]): void {
    for (const { info } of tests) this.attempt(info.id, emptyOutcome({ kind: 'exit' }, [skip]));
  }

  noteSuiteFailure(name: string): void {
    const suite = this.suites.get(name);
    if (suite) suite.result.failed = true;
  }

  addSuiteProperties(name: string, properties: Properties): void {
    for (const suite of this.suites.values()) {
      if (suite.result.name === name || suite.result.name.startsWith(`${name}/`))
        Object.assign(suite.result.properties, properties);
    }
  }

  finish(interrupted: boolean): void {
    if (!interrupted) this.settleStaticBefore(this.tests.length);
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

  private settleStaticBefore(position: number): void {
    while (this.cursor < position) {
      const test = this.tests[this.cursor++] as PendingTest;
      if (test.mode === 'run') continue;
      const outcome = emptyOutcome(
        { kind: 'exit' },
        test.mode === 'skip' ? [{ type: 'skip', message: '' }] : [],
      );
      if (test.mode === 'disabled') {
        this.events.emit('onTestDisabled', this.resultOf(test, 'disabled', outcome));
      } else {
        this.announce(test);
        this.settle(test, test.mode === 'skip' ? 'skipped' : 'todo', outcome);
      }
    }
  }

  private resultOf(
    { info, retried }: PendingTest,
    status: TestResult['status'],
    outcome: Outcome,
  ): TestResult {
    const { parts, warnings, properties, output, startedAt, durationMs, slow } = outcome;
    const flaky = status === 'passed' && retried.length > 0;
    const { iteration } = this;
    // Spreading `info` would take longer than running a small test.
    const { id, suite, name, title, suiteTitles, file, line, definedIn, valueParam, typeParam, disabled } =
      info;
    return {
      id,
      suite,
      name,
      title,
      suiteTitles,
      file,
      line,
      definedIn,
      valueParam,
      typeParam,
      disabled,
      kind: 'test',
      status,
      iteration,
      parts,
      warnings,
      properties,
      output,
      startedAt,
      durationMs,
      retried,
      flaky,
      slow,
    };
  }

  private settle(test: PendingTest, status: TestResult['status'], outcome: Outcome): TestResult {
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

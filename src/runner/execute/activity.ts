import { now } from '../../common/protocol/clock.js';
import { tmpPath } from '../../common/protocol/job.js';
import type { ActivityRecord, Phase, Subject } from '../../common/protocol/journal.js';
import type { Location, Part } from '../../common/protocol/results.js';
import type { TestSettings } from '../../common/protocol/settings.js';
import type { Scope, StatementHost } from '../../common/record/scope.js';
import { append, clearTimeout, setTimeout } from '../../system/node/originals.js';
import { ownPid } from '../../system/process/fork.js';
import type { SelectedTest } from '../define/describe-tests.js';
import type { Suite } from '../define/tree.js';
import type { JobContext } from './job-context.js';
import { toFailure } from './thrown.js';

type Cleanup = () => void;

const MAX_DELAY_MS = 2 ** 31 - 2;

let activityCount = 0;

/**
 * A stretch of work that has an outcome: a test with its beforeEach and afterEach hooks, one beforeAll or afterAll
 * hook, or a file's load or exit. It goes through phases, each with a deadline, and tells the journal what happens.
 */
export class Activity implements Scope {
  readonly key: number = activityCount++;
  readonly kind: Scope['kind'];
  readonly settings: TestSettings;
  readonly environmentFiles: Record<string, string>;
  /** Which of its suite's hooks it is. */
  hookIndex = 0;
  phase: Phase | undefined;
  /** Where the hook of this phase is. */
  location: Location | undefined;
  phaseStart = 0;
  timeout = 0;
  failureCount = 0;
  ended = false;
  thrown: unknown;
  private tmpDirPath: string | undefined;
  /** Stops waiting for the current body or hook. */
  abort: Cleanup | undefined;
  /** For a suite hook: what runs after the suite's last afterAll hook. */
  lifetimeCleanups: Cleanup[] | undefined;
  private alarm: NodeJS.Timeout | undefined;
  private alarmRang = false;
  private recorded: Partial<Record<Part['type'], true>> | undefined;
  private phaseCleanups: Cleanup[] | undefined;
  private cleanups: Cleanup[] | undefined;
  private statementHost: StatementHost | undefined;

  constructor(
    readonly context: JobContext,
    readonly subject: Subject,
    readonly suite: Suite,
    readonly test: SelectedTest | undefined,
    private readonly createStatementHost: (activity: Activity) => StatementHost,
  ) {
    this.settings = context.job.settings;
    this.environmentFiles = context.job.environments;
    this.kind = subject.kind === 'test' || subject.kind === 'load' ? subject.kind : 'suite';
  }

  get statements(): StatementHost {
    this.statementHost ??= this.createStatementHost(this);
    return this.statementHost;
  }

  /** Fixed on first use, which is before any death child starts, so that they all agree on it. */
  get tmpDir(): string {
    this.tmpDirPath ??= `${tmpPath(this.context.job.base)}/${ownPid}-${this.key}`;
    return this.tmpDirPath;
  }

  set tmpDir(path: string) {
    this.tmpDirPath = path;
  }

  get failed(): boolean {
    return this.failureCount > 0;
  }

  /** Whether its remaining set-up and its body should be left out. */
  get halted(): boolean {
    return this.hasRecorded('fatalFailure') || this.hasRecorded('skip');
  }

  get hasAlarm(): boolean {
    return this.alarm !== undefined && !this.alarmRang;
  }

  /** `followed`: another record comes before this process waits for anything, so one write can carry both. */
  note(record: ActivityRecord, followed = false): void {
    // Every test comes here twice, so the record is not copied.
    const signed = record as ActivityRecord & { pid: number; key: number };
    signed.pid = ownPid;
    signed.key = this.key;
    this.context.journal[followed ? 'writeWithNext' : 'write'](signed);
  }

  startPhase(phase: Phase, timeout: number, location?: Location): void {
    const begins = this.phase === undefined;
    this.phase = phase;
    this.location = location;
    // Under the inspector, time stands still at a breakpoint.
    this.timeout = this.context.job.inspectBrk || timeout === Number.POSITIVE_INFINITY ? 0 : timeout;
    const { output } = this.context;
    const offset = begins ? (output.knownSize ?? output.size()) : 0;
    output.knownSize = undefined;
    const at = now();
    this.phaseStart = at;
    this.note(
      begins
        ? { type: 'begin', subject: this.subject, offset, phase, at, timeout: this.timeout, location }
        : { type: 'phase', phase, at, timeout: this.timeout, location },
    );
  }

  restartClock(
    timeout: number,
    phase = this.phase as Phase,
    location = phase === this.phase ? this.location : undefined,
  ): void {
    if (this.ended) return;
    this.startPhase(phase, timeout, location);
    if (this.alarm) this.setAlarm();
  }

  /** The time that `action` takes does not count towards the timeout. */
  offTheClock<T>(action: () => T): T {
    const { timeout, phase, location } = this;
    if (this.ended || phase === undefined || timeout === 0 || this.context.isStatement) return action();
    const spent = now() - this.phaseStart;
    this.restartClock(0);
    try {
      return action();
    } finally {
      this.timeout = timeout;
      this.phaseStart = now() - spent;
      this.note({ type: 'phase', phase, at: this.phaseStart, timeout, location });
      if (this.alarm) this.setAlarm();
    }
  }

  /** A process that still responds stops waiting by itself, so that its tear-down hooks can run. */
  setAlarm(): void {
    if (this.alarm) clearTimeout(this.alarm);
    const left = this.timeout > 0 ? this.phaseStart + this.timeout - now() : MAX_DELAY_MS;
    const ring = (): void => {
      this.alarmRang = left < MAX_DELAY_MS;
      if (this.alarmRang) this.abort?.();
    };
    this.alarm = setTimeout(ring, left < MAX_DELAY_MS ? (left > 0 ? left + 1 : 1) | 0 : MAX_DELAY_MS).unref();
  }

  /** Gives whether it was the alarm that ended the wait. */
  stopWaiting(): boolean {
    const { alarm, alarmRang } = this;
    if (alarm) clearTimeout(alarm);
    this.abort = undefined;
    this.alarm = undefined;
    this.alarmRang = false;
    return alarmRang;
  }

  endPhase(): void {
    if (this.phaseCleanups) this.runCleanups(this.phaseCleanups);
  }

  end(followed = false): void {
    const { output } = this.context;
    this.endPhase();
    // Mocks verify their expectations here, and may still record failures.
    if (this.cleanups) this.runCleanups(this.cleanups);
    this.ended = true;
    const offset = output.size();
    output.knownSize = followed ? offset : undefined;
    this.note({ type: 'end', at: now(), offset }, followed);
  }

  private runCleanups(cleanups: Cleanup[]): void {
    for (let index = 0; index < cleanups.length; index++) {
      try {
        (cleanups[index] as Cleanup)();
      } catch (error) {
        this.recordThrown(error);
      }
    }
    cleanups.length = 0;
  }

  record(part: Part): void {
    this.recorded ??= { __proto__: null } as object;
    this.recorded[part.type] = true;
    const isFailure = part.type === 'fatalFailure' || part.type === 'nonFatalFailure';
    if (isFailure) this.failureCount++;
    this.note({ type: 'part', part });
    // biome-ignore lint/suspicious/noDebugger: this is what the flag asks for
    if (isFailure && this.settings.breakOnFailure) debugger;
  }

  /** `lead` says how the error got here, when it was not simply thrown. */
  recordThrown(error: unknown, lead = ''): void {
    this.thrown ??= error;
    const part = toFailure(error, this, lead);
    if (part) this.record(part);
  }

  hasRecorded(type: Part['type']): boolean {
    return this.recorded?.[type] === true;
  }

  warn(message: string): void {
    this.note({ type: 'warning', message });
  }

  recordProperty(name: string, value: string): void {
    this.note({ type: 'property', name, value });
  }

  atPhaseEnd(callback: Cleanup): void {
    this.phaseCleanups ??= [];
    append(this.phaseCleanups, callback);
  }

  atEnd(callback: Cleanup): void {
    this.cleanups ??= [];
    append(this.cleanups, callback);
  }

  atLifetimeEnd(callback: Cleanup): void {
    if (this.kind === 'test') this.atEnd(callback);
    else if (this.lifetimeCleanups) append(this.lifetimeCleanups, callback);
  }
}

import type { AsyncLocalStorage } from 'node:async_hooks';
import type { SelectedTest } from '../define/select.js';
import type { Suite } from '../define/tree.js';
import { ownPid } from '../isolate/fork.js';
import { append, clearTimeout, setTimeout } from '../isolate/originals.js';
import { now } from '../protocol/clock.js';
import type { Phase, Subject } from '../protocol/journal.js';
import type { Location, Part } from '../protocol/results.js';
import type { TestSettings } from '../protocol/settings.js';
import { provideScopes, type Scope, type StatementHost } from '../record/scope.js';
import { outputOffset, state } from './job-context.js';
import { createStatementHost } from './statement-host.js';
import { describeThrown } from './thrown.js';

type Cleanup = () => void;

const MAX_DELAY_MS = 2 ** 31 - 2;

let activityCount = 0;
let offsetAtLastEnd: number | undefined;
let latest: Activity | undefined;
let concurrentActivities: AsyncLocalStorage<Activity> | undefined;

/** It stays the same after it has ended, so that a late failure still has somewhere to go. */
export function currentActivity(): Activity | undefined {
  return concurrentActivities?.getStore() ?? latest;
}

export function forgetOutputOffset(): void {
  offsetAtLastEnd = undefined;
}

export function scopeToActivities(): void {
  provideScopes(currentActivity);
}

/** Keeps `activity` current across awaits while others run. */
export function runConcurrently<T>(activity: Activity, action: () => T): T {
  concurrentActivities ??= new (
    require('node:async_hooks') as typeof import('node:async_hooks')
  ).AsyncLocalStorage();
  return concurrentActivities.run(activity, action);
}

/** A test, one suite hook, or a file's load or exit: it has an outcome, and tells the journal of it. */
export class Activity implements Scope {
  readonly key: number = activityCount++;
  readonly kind: Scope['kind'];
  readonly settings: TestSettings = state.job.settings;
  readonly subject: Subject;
  readonly suite: Suite;
  readonly test: SelectedTest | undefined;
  /** Which of its suite's hooks it is. */
  hookIndex = 0;
  phase: Phase | undefined;
  phaseStart = 0;
  timeout = 0;
  failed = false;
  ended = false;
  thrown: unknown;
  tmpDir: string | undefined;
  /** Stops waiting for the current body or hook. */
  abort: Cleanup | undefined;
  lifetimeCleanups: Cleanup[] | undefined;
  private alarm: NodeJS.Timeout | undefined;
  private alarmRang = false;
  private location: Location | undefined;
  private recorded: Partial<Record<Part['type'], true>> | undefined;
  private phaseCleanups: Cleanup[] | undefined;
  private cleanups: Cleanup[] | undefined;
  private statementHost: StatementHost | undefined;

  constructor(subject: Subject, suite: Suite, test?: SelectedTest) {
    this.subject = subject;
    this.suite = suite;
    this.test = test;
    this.kind = subject.kind === 'test' || subject.kind === 'load' ? subject.kind : 'suite';
    latest = this;
  }

  get statements(): StatementHost {
    this.statementHost ??= createStatementHost(this);
    return this.statementHost;
  }

  /** Whether its remaining set-up and its body should be left out. */
  get halted(): boolean {
    return this.hasRecorded('fatalFailure') || this.hasRecorded('skip');
  }

  startPhase(phase: Phase, timeout: number, location?: Location): void {
    const begins = this.phase === undefined;
    const { key, subject } = this;
    this.phase = phase;
    this.location = location;
    // Under the inspector, time stands still at a breakpoint.
    this.timeout = state.job.inspectBrk || timeout === Number.POSITIVE_INFINITY ? 0 : timeout;
    const offset = begins ? (offsetAtLastEnd ?? outputOffset()) : 0;
    offsetAtLastEnd = undefined;
    const at = now();
    this.phaseStart = at;
    state.journal.write(
      begins
        ? { type: 'begin', pid: ownPid, key, subject, offset, phase, at, timeout: this.timeout, location }
        : { type: 'phase', pid: ownPid, key, phase, at, timeout: this.timeout, location },
    );
  }

  restartClock(timeout: number): void {
    if (this.ended) return;
    this.startPhase(this.phase as Phase, timeout, this.location);
    if (this.alarm) this.setAlarm();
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

  /** Lets mocks verify. Parts may still follow. */
  finishWork(): void {
    this.endPhase();
    if (this.cleanups) this.runCleanups(this.cleanups);
  }

  /** `followed`: another record comes before this process waits for anything. */
  end(followed = false): void {
    this.finishWork();
    this.ended = true;
    const offset = outputOffset();
    offsetAtLastEnd = followed ? offset : undefined;
    state.journal[followed ? 'writeWithNext' : 'write']({
      type: 'end',
      pid: ownPid,
      key: this.key,
      at: now(),
      offset,
    });
  }

  runCleanups(cleanups: Cleanup[]): void {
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
    this.failed ||= isFailure;
    state.journal.write({ type: 'part', pid: ownPid, key: this.key, part });
    // biome-ignore lint/suspicious/noDebugger: this is what the flag asks for
    if (isFailure && this.settings.breakOnFailure) debugger;
  }

  /** `lead` says how the error got here, when it was not simply thrown. */
  recordThrown(error: unknown, lead = ''): void {
    this.thrown ??= error;
    const part = describeThrown(error, this, lead);
    if (part) this.record(part);
  }

  hasRecorded(type: Part['type']): boolean {
    return this.recorded?.[type] === true;
  }

  warn(message: string): void {
    state.journal.write({ type: 'warning', pid: ownPid, key: this.key, message });
  }

  recordProperty(name: string, value: string): void {
    state.journal.write({ type: 'property', pid: ownPid, key: this.key, name, value });
  }

  announceRetries(count: number): void {
    state.journal.write({ type: 'retries', pid: ownPid, key: this.key, count });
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

// Turns the records of a job's activities, and the ends of its processes, into outcomes.
import { now } from '../../common/protocol/clock.js';
import { EXIT_CANNOT_REPORT, OUTPUT_LIMIT_BYTES } from '../../common/protocol/job.js';
import {
  type ActivityRecord,
  describePhase,
  describeStatus,
  describeTimeout,
  type ExitStatus,
  type JournalRecord,
  type Phase,
} from '../../common/protocol/journal.js';
import { isFailure, type Part } from '../../common/protocol/results.js';
import { announceDeadline, killChild } from '../../system/process/signals.js';
import { OutputFile } from './job-output.js';
import type { JobProcess, JobProcesses } from './job-processes.js';
import { describeNativeFrames } from './native-frames.js';
import {
  addPart,
  addSnapshot,
  addSubtest,
  addWarning,
  emptyOutcome,
  fatal,
  hasFailed,
  nameRunningSubtest,
  type OpenActivity,
  type Outcome,
  wellFormed,
} from './outcome.js';
import { removeTree } from './run-folder.js';

/** A process that still responds notices the deadline itself, and goes on to its tear-down. */
const DEADLINE_SLACK_MS = 200;
const LEFT_PROCESSES = 'Leak: a child process was still running at the end, so its process group was killed.';
const IN_TEARDOWN =
  " as it was shutting down, when its tests had finished. Addons' clean-up hooks, finalizers and exit handlers run then, and so does a sanitizer's check for leaks.";
const ORDINARY = { enumerable: true, writable: true, configurable: true };

type Record<Type> = Extract<JournalRecord, { type: Type }>;

/** What is known of a process's end. `offset` is the size of the job's output file at that time. */
type End = Partial<Pick<Record<'reaped'>, 'status' | 'leftProcesses' | 'offset'>>;

const epoch = Date.now() - now();

export function describeEnd(status: ExitStatus): string {
  const hint =
    status.code === EXIT_CANNOT_REPORT
      ? ', as it does when it cannot write its results (is the disk full?),'
      : '';
  return describeStatus(status) + hint;
}

function describeFlood({ deadline }: OpenActivity): string {
  return `It wrote more than ${OUTPUT_LIMIT_BYTES / 2 ** 20} MiB of output, which is the limit, during ${describePhase(deadline.phase)}.`;
}

const endedWell = ({ done, promisedCode }: JobProcess, status: ExitStatus | undefined): boolean =>
  done && (promisedCode === undefined || !status || status.code === promisedCode);

const describeSecondRun = (id: string): string =>
  `${id} has run twice, since borrowed memory could not be put back after its first run. --no-borrow avoids this.`;

/** Adds where the process was when a signal ended it, as far as it has said. */
function withLastStack(part: Part, { lastStack, nativeFrames = [] }: JobProcess): Part {
  const { location = part.location, stack = [] } = wellFormed({ ...part, ...lastStack });
  const frames = [...describeNativeFrames(nativeFrames), ...stack];
  return frames.length > 0 ? { ...part, location, stack: frames } : part;
}

/** `what` begins the sentence. */
function crashPart(target: JobProcess, what: string, phase: Phase | undefined): Part {
  const message = `${what} ${phase ? `during ${describePhase(phase)}` : 'between tests'}.`;
  const { location, stack } = target.exitCall ?? {};
  if (!location) return target.killedFor ? fatal(message) : withLastStack(fatal(message), target);
  return {
    ...fatal(`${message}\nprocess.exit was called at ${location.file}:${location.line}.`, location),
    stack,
  };
}

export class JobLedger {
  /** After an interrupt, what was running gets no outcome. */
  interrupted = false;
  private readonly ownOutputs = new Map<OpenActivity, OutputFile>();

  constructor(
    private readonly processes: JobProcesses,
    private readonly output: OutputFile,
    private readonly report: (outcome: Outcome) => void,
    private readonly onOutput?: (text: string) => void,
  ) {}

  streamOutput(): void {
    if (this.onOutput)
      for (const file of [this.output, ...this.ownOutputs.values()]) file.stream(this.onOutput);
  }

  begin(record: Record<'begin'>): void {
    const { pid, key, subject, offset, at, location } = record;
    const activity: OpenActivity = {
      subject,
      parts: [],
      warnings: [],
      properties: {},
      output: '',
      startedAt: Math.round(epoch + at),
      durationMs: 0,
      location,
      key,
      deadline: record,
      began: at,
      offset,
    };
    const target = this.processes.get(pid);
    target.open.set(key, activity);
    if (subject.kind === 'test' && subject.ownOutput)
      this.ownOutputs.set(activity, new OutputFile(subject.ownOutput));
  }

  update(record: Record<Exclude<ActivityRecord['type'], 'begin' | 'exitCalled'>>): void {
    const target = this.processes.find(record.pid);
    const activity = target?.open.get(record.key);
    if (!target || !activity) {
      if (record.type === 'part' && isFailure(record.part)) this.reportStray(wellFormed(record.part));
    } else if (record.type === 'end') this.end(target, activity, record.at, record.offset);
    else if (record.type === 'phase') activity.deadline = record;
    else if (record.type === 'part') addPart(activity, wellFormed(record.part));
    else if (record.type === 'warning') addWarning(activity, record.message);
    else if (record.type === 'property')
      Object.defineProperty(activity.properties, record.name, { ...ORDINARY, value: record.value });
    else if (record.type === 'retries') activity.retries = record.count;
    else if (record.type === 'snapshot') addSnapshot(activity, record.snapshot);
    else if (record.type === 'slow') activity.slow = true;
    else if (record.type === 'todo')
      Object.assign(activity, { isTodo: true, failedAsTodo: record.hasFailed });
    else if (record.type === 'subtest') addSubtest(activity, record.index, record.subtest, record.hasEnded);
    else activity.tmpDir = record.path;
  }

  /** Kills a process that has passed a deadline, or the limit on output. */
  enforceLimits(target: JobProcess, time: number): void {
    for (const activity of target.open.values()) {
      const { phase, at, timeout, location } = activity.deadline;
      if (timeout > 0 && time > at + timeout + DEADLINE_SLACK_MS) {
        const part = fatal(describeTimeout(phase, timeout), location);
        addPart(activity, part);
        if (announceDeadline(target.pid)) target.overdue = { part, since: time };
      } else if (this.outputOf(activity).size() - activity.offset > OUTPUT_LIMIT_BYTES) {
        addPart(activity, fatal(describeFlood(activity)));
      } else continue;
      target.killedFor = activity;
      if (!target.overdue) killChild(target.pid);
      return;
    }
  }

  noteStack(record: Record<'stack' | 'nativeStack'>): void {
    const target = this.processes.find(record.pid);
    if (!target) return;
    if (record.type === 'nativeStack') target.nativeFrames = record.frames;
    else target.lastStack = { location: record.location, stack: record.stack };
  }

  /** Reports a failure that belongs to no running test or hook as a failure of the file. */
  reportStray(part: Part): void {
    if (!this.interrupted)
      this.report({ ...emptyOutcome({ kind: 'exit' }, [part]), output: this.output.excerpt(0) });
  }

  /**
   * Gives outcomes to what was running in a process that has ended. `what` says how it ended, unless that has
   * been reported already. Gives whether a test or hook took the blame.
   */
  close(
    target: JobProcess,
    what: string | undefined,
    { status, leftProcesses: hasLeftProcesses = false, offset }: End,
  ): boolean {
    this.processes.remove(target.pid);
    const { held, killedFor, overdue } = target;
    // What began when the process was already being ended gets no outcome, and so runs again.
    const isInTime = ({ began }: OpenActivity): boolean => !overdue || began <= overdue.since;
    const open = this.interrupted ? [] : [...target.open.values()].filter(isInTime);
    // What was cut short had no chance to stop its children.
    const leftProcesses = hasLeftProcesses && !overdue;
    if (overdue) Object.assign(overdue.part, withLastStack(overdue.part, target));
    const unexplained =
      what !== undefined &&
      open.length === 0 &&
      !endedWell(target, status) &&
      !killedFor &&
      !this.interrupted;
    if (unexplained) {
      const part = target.done
        ? withLastStack(fatal(what + IN_TEARDOWN), target)
        : crashPart(target, what, held?.deadline.phase);
      if (held) addPart(held, part);
      else this.reportStray(part);
      // It may have printed more on its way out.
      if (held) held.output = this.outputOf(held).excerpt(held.offset, this.endOfOutput(held, offset));
    }
    // The verdict of a test that finished goes before that of a hook that did not.
    this.release(target, leftProcesses);
    const exitCaller = target.open.get(target.exitCall?.key ?? -1);
    // The signal of a deadline is the runner's own affair, and would only puzzle the reader.
    const cause = overdue ? 'The process was killed' : (what ?? 'The process ended');
    for (const activity of open) {
      // The neighbours of a known culprit get no outcome, and so run again.
      if (exitCaller && activity !== exitCaller && activity.parts.length === 0) continue;
      // Even a timeout may be the doing of a neighbour that spins.
      activity.uncertain =
        open.length > 1 &&
        activity !== exitCaller &&
        activity.parts.length === (activity === killedFor ? 1 : 0);
      if (activity !== killedFor) addPart(activity, crashPart(target, cause, activity.deadline.phase));
      this.end(target, activity, now(), this.endOfOutput(activity, offset));
    }
    this.release(target, leftProcesses);
    if (leftProcesses && !held && open.length === 0 && !this.interrupted) this.warnOfFile(LEFT_PROCESSES);
    return open.length > 0 || (unexplained && held !== undefined);
  }

  /**
   * For a lender that ended because it could not get its memory back. What has failed stays failed. A test that was
   * lending gets no outcome, and so runs again in a new host. So does a borrower that has passed, but only if nothing else
   * would be sure to run the `afterAll` hooks that this host never will.
   */
  closeSpoilt(lender: JobProcess, borrower: JobProcess | undefined, ended: string, status: ExitStatus): void {
    for (const activity of [...lender.open.values()]) {
      if (hasFailed(activity)) this.end(lender, activity, now());
      else if (activity.subject.kind === 'test') this.warnOfFile(describeSecondRun(activity.subject.id));
    }
    lender.open.clear();
    lender.done = true;
    // A death child goes with its parent.
    if (!borrower || borrower.parent !== undefined) return;
    const subject =
      endedWell(borrower, status) && borrower.held && !hasFailed(borrower.held) && borrower.held.subject;
    if (subject && subject.kind === 'test' && subject.hasAfterAll) {
      borrower.held = undefined;
      this.warnOfFile(describeSecondRun(subject.id));
    }
    this.close(borrower, ended, { status });
  }

  private warnOfFile(message: string): void {
    this.report({ ...emptyOutcome({ kind: 'exit' }), warnings: [message] });
  }

  removeOutputs(): void {
    for (const file of [this.output, ...this.ownOutputs.values()]) file.remove();
  }

  private outputOf(activity: OpenActivity): OutputFile {
    return this.ownOutputs.get(activity) ?? this.output;
  }

  private end(
    target: JobProcess,
    activity: OpenActivity,
    at: number,
    offset = this.outputOf(activity).size(),
  ): void {
    target.open.delete(activity.key);
    if (activity.runningSubtests?.size) nameRunningSubtest(activity);
    activity.durationMs = at - activity.began;
    activity.output = this.outputOf(activity).excerpt(activity.offset, offset);
    if (activity !== target.killedFor && offset - activity.offset > OUTPUT_LIMIT_BYTES)
      addPart(activity, fatal(describeFlood(activity)));
    if (activity.subject.kind === 'test' && activity.subject.alone) target.held = activity;
    else this.publish(activity);
  }

  /** `offset` is a place in the job's file. A test's own file is read to its end. */
  private endOfOutput(activity: OpenActivity, offset: number | undefined): number | undefined {
    return this.ownOutputs.has(activity) ? undefined : offset;
  }

  private release(target: JobProcess, leftProcesses: boolean): void {
    const { held } = target;
    if (!held) return;
    target.held = undefined;
    if (leftProcesses) addWarning(held, LEFT_PROCESSES);
    this.publish(held);
  }

  private publish(activity: OpenActivity): void {
    this.streamOutput();
    this.ownOutputs.get(activity)?.remove();
    this.ownOutputs.delete(activity);
    if (activity.tmpDir) removeTree(activity.tmpDir);
    this.report(activity);
  }
}

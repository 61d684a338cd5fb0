// Follows one job's journal from its start to the end of its process.
import { existsSync, writeFileSync } from 'node:fs';
import { now } from '../../common/protocol/clock.js';
import { type Job, journalPath, outputPath, resumePath, tmpPath } from '../../common/protocol/job.js';
import type { ExitStatus, JournalRecord } from '../../common/protocol/journal.js';
import type { ForkOutcome } from '../../common/protocol/tasks.js';
import { FileTail } from '../../system/files/file-tail.js';
import { killChild, killGroup, toExitStatus } from '../../system/process/signals.js';
import { describeEnd, JobLedger } from './job-ledger.js';
import { OutputFile } from './job-output.js';
import { JobProcesses } from './job-processes.js';
import { fatal, type Outcome } from './outcome.js';
import { removeTree } from './run-folder.js';

/** A job with nothing under a deadline is starting, forking or leaving, and gets at least this long. */
const MIN_SILENCE_MS = 10_000;
/** How long a process that has passed its deadline gets to say where it is. A stopped one never does. */
const LAST_WORDS_MS = 1000;
const DAMAGED =
  "A result was damaged. Either the disk is full, or a test wrote to one of the runner's descriptors.";

export type Announcement = Extract<
  JournalRecord,
  { type: 'plan' | 'unsafe' | 'fallback' | 'refused' | 'spoilt' }
>;

export interface JobObserver {
  onTestBegin(id: string): void;
  onOutcome(outcome: Outcome): void;
  onAnnouncement(record: Announcement): void;
  onDelegate(ids: string[]): Promise<void>;
  /** Set under --no-capture. */
  onOutput?: ((text: string) => void) | undefined;
}

const processEnded = (status: ExitStatus): string => `The process ${describeEnd(status)}`;

export class JobMonitor {
  private readonly journal: FileTail;
  private readonly processes = new JobProcesses();
  private readonly ledger: JobLedger;
  private lastHeard = now();
  private delegated: Promise<void> | undefined;
  private stalled: string | undefined;
  /** What the worker would have said of its host, had the host not spoilt it. */
  private lastWords: ForkOutcome | undefined;

  /** `abandon` kills the job's worker, which is how a job that cannot be reached otherwise is ended. */
  constructor(
    private readonly job: Job,
    private readonly observer: JobObserver,
    private readonly abandon: () => void,
  ) {
    this.journal = new FileTail(journalPath(job.base));
    const output = new OutputFile(outputPath(job.base));
    this.ledger = new JobLedger(this.processes, output, observer.onOutcome, observer.onOutput);
  }

  poll(): void {
    // Taken first, so that a slow listener cannot make a finished test look late.
    const time = now();
    this.readJournal();
    for (const { pid, overdue } of this.processes.all())
      if (overdue && time > overdue.since + LAST_WORDS_MS) killChild(pid);
    const watched = this.processes.all().filter(({ open, killedFor }) => open.size > 0 && !killedFor);
    for (const target of watched) this.ledger.enforceLimits(target, time);
    if (watched.length > 0 || this.delegated) this.lastHeard = time;
    const limit = Math.max(this.job.settings.timeout, MIN_SILENCE_MS);
    if (time - this.lastHeard <= limit) return;
    this.stalled = `The file's host process timed out, after ${limit} ms without progress,`;
    this.killEverything();
  }

  /** What has finished keeps its verdict. What is running gets none. */
  interrupt(): void {
    this.readJournal();
    this.ledger.interrupted = true;
    this.killEverything();
  }

  /** Call it once the job's own process has ended. */
  async finish(answer: ForkOutcome): Promise<void> {
    this.readJournal();
    const outcome = this.lastWords ?? answer;
    if (outcome.kind === 'ended' || outcome.kind === 'lost') this.closeProcesses(outcome);
    await this.delegated;
    const { base } = this.job;
    this.journal.remove();
    this.ledger.removeOutputs();
    if (existsSync(tmpPath(base))) removeTree(tmpPath(base));
  }

  private closeProcesses(outcome: Extract<ForkOutcome, { kind: 'ended' | 'lost' }>): void {
    const root = outcome.kind === 'ended' ? this.processes.get(outcome.pid) : undefined;
    const ended = outcome.kind === 'ended' ? describeEnd(outcome.status) : outcome.cause;
    const cause = this.stalled ?? (root ? `The file's host process ${ended}` : ended);
    let explained = false;
    // What is left here has lost its host or its worker, and a test is the likeliest to have killed them.
    for (const target of this.processes.all().reverse()) {
      if (target === root) continue;
      const isBusy = target.open.size > 0 || target.held !== undefined;
      killGroup(target.pid);
      target.done = !isBusy;
      explained = this.ledger.close(target, cause, {}) || explained;
    }
    if (root && outcome.kind === 'ended') {
      const what = explained ? undefined : (this.stalled ?? processEnded(outcome.status));
      this.ledger.close(root, what, outcome);
    } else if (!explained) {
      this.ledger.reportStray(fatal(`${cause} while no test was running.`));
    }
  }

  private killEverything(): void {
    for (const target of this.processes.all()) killGroup(target.pid);
    this.abandon();
  }

  private readJournal(): void {
    this.ledger.streamOutput();
    let heard = false;
    this.journal.readRecords<JournalRecord>((record) => {
      heard = true;
      if (this.ledger.interrupted) this.noteOnlyProcesses(record);
      else if (record) this.take(record);
      else this.ledger.reportStray(fatal(DAMAGED));
    });
    if (heard) this.lastHeard = now();
  }

  private noteOnlyProcesses(record: JournalRecord | undefined): void {
    if (record?.type === 'spawned' || record?.type === 'begin') this.processes.get(record.pid);
    if (record?.type === 'reaped' || record?.type === 'released') this.processes.remove(record.pid);
  }

  private take(record: JournalRecord): void {
    const { ledger, observer, processes } = this;
    switch (record.type) {
      case 'plan':
      case 'unsafe':
      case 'fallback':
      case 'refused':
        observer.onAnnouncement(record);
        break;
      case 'spoilt':
        this.takeSpoilt(record);
        break;
      case 'delegate':
        this.delegate(record.ids);
        break;
      case 'spawned':
        processes.get(record.pid).parent = record.parent;
        break;
      case 'released':
        processes.remove(record.pid);
        break;
      case 'reaped':
        ledger.close(processes.get(record.pid), processEnded(record.status), record);
        break;
      case 'done':
        Object.assign(processes.get(record.pid), { done: true, promisedCode: record.code });
        break;
      case 'exitCalled':
        processes.get(record.pid).exitCall = record;
        break;
      case 'stack':
      case 'nativeStack':
        ledger.noteStack(record);
        break;
      case 'begin':
        ledger.begin(record);
        if (record.subject.kind === 'test') observer.onTestBegin(record.subject.id);
        break;
      default:
        ledger.update(record);
    }
  }

  private takeSpoilt(record: Extract<JournalRecord, { type: 'spoilt' }>): void {
    const status = toExitStatus(record.status);
    const leftProcesses = killGroup(record.borrower);
    const lender = this.processes.find(record.pid);
    // The worker is the one lender that is not among the job's processes.
    if (!lender) this.lastWords = { kind: 'ended', pid: record.borrower, status, leftProcesses };
    else this.ledger.closeSpoilt(lender, this.processes.find(record.borrower), processEnded(status), status);
    this.observer.onAnnouncement(record);
  }

  private delegate(ids: string[]): void {
    this.delegated = this.observer.onDelegate(ids).then(() => {
      this.delegated = undefined;
      this.lastHeard = now();
      writeFileSync(resumePath(this.job.base), '');
    });
  }
}

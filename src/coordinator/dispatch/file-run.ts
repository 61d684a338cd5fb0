// Starts processes for a file until every selected test has a verdict. This one loop resumes after a crash,
// retries, and changes style where a fork is unsafe.

import { nextStep, type Step } from '../../common/plan/next-step.js';
import { now } from '../../common/protocol/clock.js';
import { type ForkObstacle, refusal } from '../../common/protocol/hazard.js';
import type { Part } from '../../common/protocol/results.js';
import type { JobObserver } from '../supervise/job-monitor.js';
import type { JobRequest, JobRunner } from '../supervise/job-runner.js';
import { FileResults, type FileTask, type ResultContext } from './file-results.js';
import type { PendingTest } from './verdicts.js';

export interface FileContext extends ResultContext {
  runner: JobRunner;
  /** What the tests that have not run get in place of running, once the run has decided on that. */
  insteadOfRunning(): Part | undefined;
  onOutput?: ((text: string) => void) | undefined;
}

export class FileRun {
  private readonly results: FileResults;
  private workerId = 0;

  constructor(
    private readonly context: FileContext,
    private readonly task: FileTask,
  ) {
    this.results = new FileResults(context, task);
  }

  /** With `listOnly`, it gives the file's tests no verdicts. */
  async run(listOnly = false): Promise<void> {
    const { runner, insteadOfRunning } = this.context;
    this.workerId = runner.takeWorkerId();
    try {
      if (!runner.interrupted) await this.load(listOnly || insteadOfRunning() !== undefined);
      if (listOnly) return;
      await this.runPending();
      this.results.finish(runner.interrupted);
    } finally {
      runner.releaseWorkerId(this.workerId);
    }
  }

  private async spawn(jobs: [JobRequest, JobObserver][]): Promise<void> {
    const { results } = this;
    const [start, testsMsBefore] = [now(), results.testsMs];
    await this.context.runner.spawn(jobs);
    if (results.fallback.cause !== undefined)
      results.fallback.addProcesses(jobs.length, now() - start, results.testsMs - testsMsBefore);
  }

  /** The file's first process. Its tests are not known yet, so it is made in the style of the run. */
  private async load(listOnly: boolean): Promise<void> {
    const { runner, settings } = this.context;
    if (settings.style !== 'threadsafe' && !runner.forkObstacle) {
      const { kind } = await runner.fork(...this.job(listOnly ? 'list' : 'host'));
      if (kind === 'ended' || kind === 'lost' || this.results.hasFailedCase) return;
    }
    if (runner.forkObstacle && settings.style === 'auto' && !listOnly)
      this.results.noteFallback(runner.forkObstacle);
    await this.spawn([this.job(listOnly || settings.style === 'fast' ? 'list' : 'first')]);
  }

  /** `handedBack` narrows it to the tests that a host is waiting for. */
  private async runPending(handedBack?: string[]): Promise<void> {
    const { results } = this;
    const { runner, settings, insteadOfRunning } = this.context;
    while (!runner.interrupted) {
      const pending = results.verdicts.pending(handedBack);
      if (pending.length === 0) return;
      const replacement = insteadOfRunning();
      if (replacement) return results.verdicts.abandon(replacement, pending);
      const { progress } = results;
      const obstacle = runner.forkObstacle;
      const hostMayHandBack = settings.style !== 'threadsafe' && !handedBack && !results.wholeFileIsUnsafe;
      const step = nextStep(pending, { asker: 'coordinator', obstacle, hostMayHandBack });
      await this.carryOut(step);
      // This bounds the loop: a round that neither ends an attempt nor rules out a way of running fails its tests.
      const isStuck = results.progress === progress && runner.forkObstacle === obstacle;
      if (isStuck && !runner.interrupted && !insteadOfRunning())
        results.fail(step.tests, 'The test did not run: the process that was started for it ended first.');
    }
  }

  private async carryOut({ kind, tests, cause }: Step<PendingTest>): Promise<unknown> {
    const { runner } = this.context;
    if (kind === 'refuse') return this.results.fail(tests, refusal(cause as ForkObstacle));
    if (kind === 'fork') return runner.fork(...this.job('host', tests));
    if (cause) this.results.noteFallback(cause);
    const byProcess = tests[0]?.sharedWith === undefined ? tests.map((test) => [test]) : [tests];
    return this.spawn(byProcess.map((group) => this.job('own', group)));
  }

  /** Without `tests` it is the file's first job, which has to announce them. */
  private job(role: JobRequest['role'], tests?: PendingTest[]): [JobRequest, JobObserver] {
    const { results, task, context } = this;
    const retried = tests?.filter((test) => test.failedAttempts > 0) ?? [];
    const request: JobRequest = {
      ...task,
      role,
      workerId: this.workerId,
      ids: tests?.map(({ info }) => info.id) ?? task.ids,
      announce: tests === undefined,
      attempts: Object.fromEntries(retried.map((test) => [test.info.id, test.failedAttempts])),
      settings: results.spoilsLenders ? { ...context.settings, borrow: false } : context.settings,
    };
    const observer: JobObserver = {
      onTestBegin: (id) => results.verdicts.start(id),
      onOutcome: (outcome) => results.takeOutcome(outcome, request.announce ? undefined : request.ids),
      onAnnouncement: (record) => results.takeAnnouncement(record),
      onDelegate: (ids) => this.runPending(ids),
      onOutput: context.onOutput,
    };
    return [request, observer];
  }
}

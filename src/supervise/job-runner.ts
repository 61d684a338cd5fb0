// Sends jobs to the workers, and watches each until it has ended.
import { writeFileSync } from 'node:fs';
import { findAddon } from '../isolate/addon.js';
import type { Job } from '../protocol/job.js';
import type { TestSettings } from '../protocol/settings.js';
import type { ForkOutcome } from '../protocol/tasks.js';
import { JobMonitor, type JobObserver } from './job-monitor.js';
import type { RunFolder } from './run-folder.js';
import { type WorkerOptions, Workers } from './workers.js';

const POLL_MS = 20;

export type JobRequest = Pick<
  Job,
  'role' | 'file' | 'iteration' | 'seed' | 'ids' | 'announce' | 'attempts'
> & {
  settings: TestSettings;
};

type Observed = [JobRequest, JobObserver];

export interface RunnerOptions extends WorkerOptions {
  folder: RunFolder;
  environments: Job['environments'];
  inspectBrk: string | undefined;
  filesPerWorker: number;
}

export class JobRunner {
  /** Why no worker can fork, once that is known. */
  forkUnavailable: string | undefined;
  /** What every forking worker holds open, once that is known. */
  workerHazard: string | undefined;
  interrupted = false;
  private readonly options: RunnerOptions;
  private readonly workers: Workers;
  private readonly monitors = new Set<JobMonitor>();
  private readonly poller = setInterval(() => {
    for (const monitor of this.monitors) monitor.poll();
  }, POLL_MS);

  constructor(options: RunnerOptions) {
    this.options = options;
    this.workers = new Workers(options);
    const addon = findAddon();
    if (typeof addon === 'string') this.forkUnavailable = addon;
  }

  async fork(request: JobRequest, observer: JobObserver): Promise<ForkOutcome> {
    const [outcome] = (await this.watch([[request, observer]], async ([job], signal) => [
      await this.workers.fork(job as Job, signal),
    ])) as [ForkOutcome];
    if (outcome.kind === 'unavailable') this.forkUnavailable = outcome.cause;
    if (outcome.kind === 'unsafe') this.workerHazard = outcome.cause;
    return outcome;
  }

  /** Runs the jobs side by side, each in a new process. */
  async spawn(requests: Observed[]): Promise<void> {
    await this.watch(requests, (jobs, signal) => this.workers.spawn(jobs, signal));
  }

  /** Hosts start no further test. */
  stopStarting(): void {
    writeFileSync(this.options.folder.stopFile, '');
  }

  interrupt(): void {
    this.interrupted = true;
    for (const monitor of this.monitors) monitor.interrupt();
  }

  close(): Promise<void> {
    clearInterval(this.poller);
    return this.workers.close();
  }

  private async watch(
    requests: Observed[],
    start: (jobs: Job[], signal: AbortSignal) => Promise<ForkOutcome[]>,
  ): Promise<ForkOutcome[]> {
    const { folder, environments, execArgv, inspectBrk, filesPerWorker } = this.options;
    const jobs = requests.map(
      ([request]): Job => ({
        ...request,
        base: folder.nextBase(),
        stopFile: folder.stopFile,
        environments,
        execArgv,
        inspectBrk,
        filesPerWorker,
      }),
    );
    const controller = new AbortController();
    const monitors = requests.map(
      ([, observer], index) => new JobMonitor(jobs[index] as Job, observer, () => controller.abort()),
    );
    for (const monitor of monitors) this.monitors.add(monitor);
    const outcomes = await start(jobs, controller.signal);
    for (const [index, monitor] of monitors.entries()) {
      this.monitors.delete(monitor);
      await monitor.finish(outcomes[index] as ForkOutcome);
    }
    return outcomes;
  }
}

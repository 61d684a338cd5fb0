// Sends jobs to the workers, and watches each until it has ended.
import type { ForkObstacle } from '../../common/protocol/hazard.js';
import type { Job } from '../../common/protocol/job.js';
import type { ForkOutcome } from '../../common/protocol/tasks.js';
import { whyNoAddon } from '../../system/native/addon.js';
import { JobMonitor, type JobObserver } from './job-monitor.js';
import type { RunFolder } from './run-folder.js';
import { type WorkerOptions, Workers } from './workers.js';

const POLL_MS = 20;

/** What the runner adds to every request, to make a job of it. */
type Common = Pick<Job, 'stopFile' | 'environments' | 'execArgv' | 'inspectBrk' | 'filesPerWorker'>;
export type JobRequest = Omit<Job, keyof Common | 'base'>;
type Observed = [JobRequest, JobObserver];

export type RunnerOptions = WorkerOptions &
  Omit<Common, 'stopFile'> & { folder: RunFolder; takenWorkerIds: Set<number> };

export class JobRunner {
  /** Why the workers cannot fork, once that is known. */
  forkObstacle: ForkObstacle | undefined;
  interrupted = false;
  private readonly workers: Workers;
  /** The base that each worker's next job should have, since it may have started a process for that already. */
  private readonly keptBases = new Map<number, string>();
  private readonly monitors = new Set<JobMonitor>();
  private readonly poller = setInterval(() => {
    for (const monitor of this.monitors) monitor.poll();
  }, POLL_MS);

  constructor(private readonly options: RunnerOptions) {
    this.workers = new Workers(options);
    const noAddon = whyNoAddon();
    if (noAddon) this.forkObstacle = { kind: 'unavailable', cause: noAddon.reason };
  }

  takeWorkerId(): number {
    let id = 1;
    while (this.options.takenWorkerIds.has(id)) id++;
    this.options.takenWorkerIds.add(id);
    return id;
  }

  releaseWorkerId(id: number): void {
    this.options.takenWorkerIds.delete(id);
  }

  async fork(request: JobRequest, observer: JobObserver): Promise<ForkOutcome> {
    const [outcome] = (await this.watch([[request, observer]], async ([job], signal) => [
      await this.workers.fork(job as Job, signal),
    ])) as [ForkOutcome];
    if (outcome.kind === 'unavailable' || outcome.kind === 'unsafe') this.forkObstacle ??= outcome;
    return outcome;
  }

  /** Runs the jobs side by side, each in a new process. */
  async spawn(requests: Observed[]): Promise<void> {
    const { workerId } = (requests[0] as Observed)[0];
    const keptBase = this.keptBases.get(workerId);
    const nextBase = this.options.folder.nextBase();
    this.keptBases.set(workerId, nextBase);
    await this.watch(requests, (jobs, signal) => this.workers.spawn({ jobs, nextBase }, signal), keptBase);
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
    firstBase?: string,
  ): Promise<ForkOutcome[]> {
    const { folder, environments, execArgv, inspectBrk, filesPerWorker } = this.options;
    const common: Common = { stopFile: folder.stopFile, environments, execArgv, inspectBrk, filesPerWorker };
    const jobs = requests.map(
      ([request], index): Job => ({
        ...request,
        ...common,
        base: (index === 0 && firstBase) || folder.nextBase(),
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

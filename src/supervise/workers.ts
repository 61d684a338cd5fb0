// Keeps the workers that fork and those that start new processes. A task takes an idle one, or starts another.
import type { Job } from '../protocol/job.js';
import type { ForkOutcome, SpawnOutcome } from '../protocol/tasks.js';
import { WorkerProcess, type WorkerSetup } from './worker-process.js';

export type WorkerOptions = Omit<WorkerSetup, 'kind'>;

const lost = (cause: string): SpawnOutcome => ({ kind: 'lost', cause });

export class Workers {
  private readonly all = new Set<WorkerProcess>();
  private readonly idle: Record<WorkerSetup['kind'], WorkerProcess[]> = { forkWorker: [], spawnWorker: [] };

  constructor(private readonly options: WorkerOptions) {}

  async fork(job: Job, signal: AbortSignal): Promise<ForkOutcome> {
    const answer = await this.ask<ForkOutcome>('forkWorker', job, signal);
    return typeof answer === 'string' ? lost(answer) : answer;
  }

  async spawn(jobs: Job[], signal: AbortSignal): Promise<SpawnOutcome[]> {
    const answer = await this.ask<SpawnOutcome[]>('spawnWorker', jobs, signal);
    return typeof answer === 'string' ? jobs.map(() => lost(answer)) : answer;
  }

  async close(): Promise<void> {
    const workers = [...this.all];
    this.all.clear();
    await Promise.all(workers.map((worker) => worker.stop()));
  }

  private async ask<Answer extends object>(
    kind: WorkerSetup['kind'],
    task: object,
    signal: AbortSignal,
  ): Promise<Answer | string> {
    let worker: WorkerProcess;
    try {
      this.idle[kind] = this.idle[kind].filter(({ isAlive }) => isAlive);
      worker = this.idle[kind].pop() ?? new WorkerProcess({ ...this.options, kind });
    } catch (error) {
      return `The worker process failed (${(error as Error).message})`;
    }
    this.all.add(worker);
    const answer = await worker.ask<Answer>(task, signal);
    if (!worker.isAlive) this.all.delete(worker);
    else if (!signal.aborted) this.idle[kind].push(worker);
    return answer;
  }
}

// Keeps the workers that fork and those that start new processes. A task takes an idle one, or starts another.
import { findAddon } from '../isolate/addon.js';
import type { Job } from '../protocol/job.js';
import type { ForkOutcome, SpawnOutcome, SpawnTask } from '../protocol/tasks.js';
import { inheritedNodeFlags } from './node-flags.js';
import { WorkerProcess, type WorkerSetup } from './worker-process.js';

export type WorkerOptions = Omit<WorkerSetup, 'kind'>;

const lost = (cause: string): SpawnOutcome => ({ kind: 'lost', cause });

let firstWorker: { env: NodeJS.ProcessEnv; worker: WorkerProcess } | undefined;

/** Lets a worker's Node start up while the coordinator looks for the test files. */
export function startFirstWorker(env: NodeJS.ProcessEnv): void {
  const addon = findAddon();
  if (typeof addon === 'string') return;
  addon.disableCoreFiles();
  try {
    firstWorker = {
      env,
      worker: new WorkerProcess({ kind: 'forkWorker', env, execArgv: inheritedNodeFlags() }),
    };
    process.on('exit', () => firstWorker?.worker.kill());
  } catch {
    // The first job tries again, and says why if it cannot.
  }
}

export class Workers {
  private readonly all = new Set<WorkerProcess>();
  private readonly idle: Record<WorkerSetup['kind'], WorkerProcess[]> = { forkWorker: [], spawnWorker: [] };

  constructor(private readonly options: WorkerOptions) {
    if (firstWorker?.env !== options.env) return;
    this.all.add(firstWorker.worker);
    this.idle.forkWorker.push(firstWorker.worker);
    firstWorker = undefined;
  }

  /** The base that the next job for `spawn` should have, if any has been kept for it. */
  get keptBase(): string | undefined {
    return this.idle.spawnWorker.findLast(({ isAlive }) => isAlive)?.nextBase;
  }

  async fork(job: Job, signal: AbortSignal): Promise<ForkOutcome> {
    const answer = await this.ask<ForkOutcome>('forkWorker', job, signal);
    return typeof answer === 'string' ? lost(answer) : answer;
  }

  async spawn(task: SpawnTask, signal: AbortSignal): Promise<SpawnOutcome[]> {
    const answer = await this.ask<SpawnOutcome[]>('spawnWorker', task, signal);
    return typeof answer === 'string' ? task.jobs.map(() => lost(answer)) : answer;
  }

  async close(): Promise<void> {
    const workers = [...this.all];
    this.all.clear();
    await Promise.all(workers.map((worker) => worker.stop()));
  }

  private async ask<Answer extends object>(
    kind: WorkerSetup['kind'],
    task: Job | SpawnTask,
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
    if ('nextBase' in task) worker.nextBase = task.nextBase;
    const answer = await worker.ask<Answer>(task, signal);
    if (!worker.isAlive) this.all.delete(worker);
    else if (!signal.aborted) this.idle[kind].push(worker);
    return answer;
  }
}

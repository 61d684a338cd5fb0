// Keeps the workers that fork and those that start new processes. A task takes an idle one, or starts another.

import type { Job } from '../../common/protocol/job.js';
import type { ForkOutcome, SpawnOutcome, SpawnTask } from '../../common/protocol/tasks.js';
import { findAddon } from '../../system/native/addon.js';
import { nodeFlagsForTests } from './node-flags.js';
import { WorkerProcess, type WorkerSetup } from './worker-process.js';

export type WorkerOptions = Omit<WorkerSetup, 'kind' | 'id'>;

const lost = (cause: string): SpawnOutcome => ({ kind: 'lost', cause });

let firstWorker: { env: NodeJS.ProcessEnv; worker: WorkerProcess } | undefined;

/** Lets a worker's Node start up while the coordinator looks for the test files. */
export function startFirstWorker(env: NodeJS.ProcessEnv, nodeArgs: string[]): void {
  const addon = findAddon();
  if (typeof addon === 'string') return;
  addon.disableCoreFiles();
  try {
    firstWorker = {
      env,
      worker: new WorkerProcess({ kind: 'forkWorker', id: 1, env, execArgv: nodeFlagsForTests(nodeArgs) }),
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
  keptBase(workerId: number): string | undefined {
    return this.findIdle('spawnWorker', workerId)?.nextBase;
  }

  /** A worker keeps its id for life, since its preload modules may have read it. */
  private findIdle(kind: WorkerSetup['kind'], workerId: number): WorkerProcess | undefined {
    return this.idle[kind].findLast(({ isAlive, id }) => isAlive && id === workerId);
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
      const { workerId: id } = 'jobs' in task ? (task.jobs[0] as Job) : task;
      worker = this.findIdle(kind, id) ?? new WorkerProcess({ ...this.options, kind, id });
      this.idle[kind] = this.idle[kind].filter((other) => other.isAlive && other !== worker);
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

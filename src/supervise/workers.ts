// The two pools: workers that fork, and workers that start new processes. Each starts on first use.
import { join } from 'node:path';
import type { Tinypool } from 'tinypool';
import { runnerFlags } from '../isolate/spawn.js';
import type { Job } from '../protocol/job.js';
import type { ForkOutcome, SpawnOutcome } from '../protocol/tasks.js';

const NEVER_MS = 2 ** 31 - 1;
/** A running file uses one worker, and another for each of its hosts that waits for tests that it has handed back. */
const WORKERS_PER_FILE = 16;

export interface WorkerOptions {
  /** How many files run at once. */
  jobs: number;
  env: NodeJS.ProcessEnv;
  execArgv: string[];
}

function lost(error: unknown): SpawnOutcome {
  const { message } = error as Error;
  return {
    kind: 'lost',
    cause: /exited unexpectedly|aborted/.test(message)
      ? 'The worker process was killed'
      : `The worker process failed (${message})`,
  };
}

export class Workers {
  private forking: Tinypool | undefined;
  private spawning: Tinypool | undefined;

  constructor(private readonly options: WorkerOptions) {}

  private createPool(name: string, execArgv: string[]): Tinypool {
    const { Tinypool } = require('tinypool') as typeof import('tinypool');
    const pool = new Tinypool({
      runtime: 'child_process',
      filename: join(__dirname, 'worker.mjs'),
      name,
      minThreads: 0,
      maxThreads: this.options.jobs * WORKERS_PER_FILE,
      idleTimeout: NEVER_MS,
      env: this.options.env as Record<string, string>,
      execArgv,
    });
    // An idle worker has died, or one failed to start. A task that waits for it runs into its deadline.
    return pool.on('error', () => {});
  }

  async fork(job: Job, signal: AbortSignal): Promise<ForkOutcome> {
    try {
      this.forking ??= this.createPool('fork', [...this.options.execArgv, ...runnerFlags()]);
      return await this.forking.run({ job, coordinator: process.pid }, { signal });
    } catch (error) {
      return lost(error);
    }
  }

  async spawn(jobs: Job[], signal: AbortSignal): Promise<SpawnOutcome[]> {
    try {
      this.spawning ??= this.createPool('spawn', []);
      return await this.spawning.run(jobs, { signal });
    } catch (error) {
      return jobs.map(() => lost(error));
    }
  }

  async close(): Promise<void> {
    const pools = [this.forking, this.spawning];
    this.forking = undefined;
    this.spawning = undefined;
    await Promise.allSettled(pools.map((pool) => pool?.destroy()));
  }
}

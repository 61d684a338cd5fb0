// The workers, which tinypool starts and keeps. It cannot aim a task at one of them, and a worker keeps its id for life,
// since its preload modules may have read it. So there is a pool for each id, of workers that fork or that start Node.
import { join } from 'node:path';
import type { Tinypool } from 'tinypool';
import type { Job } from '../../common/protocol/job.js';
import type { ForkOutcome, SpawnOutcome, SpawnTask } from '../../common/protocol/tasks.js';
import { addon, findAddon } from '../../system/native/addon.js';
import { WITHOUT_CHANNEL } from '../../system/node/channel.js';
import { FLAGS_FOR_WORKERS } from '../../system/node/v8-flags.js';
import { startPool } from '../../system/process/pool.js';
import { killChild } from '../../system/process/signals.js';
import { runnerFlags } from '../../system/process/spawn.js';
import { nodeFlagsForTests } from './node-flags.js';
import { requireRoomForWorker } from './process-limit.js';

const EXIT_GRACE_MS = 1000;
/** A process that hands tests back keeps its worker while it waits for them, and so those need another. */
const MOST_WORKERS = 64;

type Kind = 'forkWorker' | 'spawnWorker';

export interface WorkerOptions {
  env: NodeJS.ProcessEnv;
  execArgv: string[];
  cwd: string;
}

/** tinypool has no option for its workers' folder, and starts them as it is made or is given a task. */
function inFolder<T>(cwd: string, start: () => T): T {
  const before = process.cwd();
  if (cwd === before) return start();
  process.chdir(cwd);
  try {
    return start();
  } finally {
    process.chdir(before);
  }
}

function createPool(kind: Kind, id: number, { env, execArgv }: Omit<WorkerOptions, 'cwd'>): Tinypool {
  requireRoomForWorker();
  const forks = kind === 'forkWorker';
  return startPool({
    filename: join(__dirname, 'worker.mjs'),
    argv: [kind, `${process.pid}`],
    execArgv: forks
      ? [...FLAGS_FOR_WORKERS, ...execArgv, ...runnerFlags(), '--require', join(__dirname, 'worker.cjs')]
      : [],
    env: { ...env, ...(forks && WITHOUT_CHANNEL), DEATHTEST_WORKER_ID: `${id}` },
    maxThreads: MOST_WORKERS,
  });
}

/** The pool's own way is SIGTERM, which a preload module may handle, or a worker be too busy to. */
function kill(pool: Tinypool): void {
  for (const { threadId: pid } of pool.threads) killChild(pid);
}

let first: { env: NodeJS.ProcessEnv; pool: Tinypool } | undefined;

/** Lets a worker's Node start up while the coordinator looks for the test files. */
export function startFirstWorker(env: NodeJS.ProcessEnv, nodeArgs: string[]): void {
  if (!findAddon()) return;
  addon().disableCoreFiles();
  try {
    first = { env, pool: createPool('forkWorker', 1, { env, execArgv: nodeFlagsForTests(nodeArgs) }) };
  } catch {
    // The first job tries again, and says why if it cannot.
  }
}

export class Workers {
  private readonly pools: Record<Kind, Map<number, Tinypool>> = {
    forkWorker: new Map(),
    spawnWorker: new Map(),
  };

  constructor(private readonly options: WorkerOptions) {
    if (first?.env !== options.env) return;
    this.pools.forkWorker.set(1, first.pool);
    first = undefined;
  }

  fork(job: Job, signal: AbortSignal): Promise<ForkOutcome> {
    return this.run<ForkOutcome>('forkWorker', job.workerId, { job }, signal).catch(lost);
  }

  spawn(task: SpawnTask, signal: AbortSignal): Promise<SpawnOutcome[]> {
    const answer = this.run<SpawnOutcome[]>('spawnWorker', (task.jobs[0] as Job).workerId, task, signal);
    return answer.catch((error) => task.jobs.map(() => lost(error)));
  }

  async close(): Promise<void> {
    const pools = Object.values(this.pools).flatMap((byId) => [...byId.values()]);
    const timer = setTimeout(() => pools.forEach(kill), EXIT_GRACE_MS);
    // An empty task has a worker end the processes that it keeps, and exit.
    await Promise.allSettled(pools.flatMap((pool) => pool.threads.map(() => pool.run({}))));
    clearTimeout(timer);
    await Promise.allSettled(pools.map((pool) => pool.destroy()));
  }

  /** Rejects if the worker ends first, which it is made to do when `signal` aborts. */
  private async run<Answer>(kind: Kind, id: number, task: object, signal: AbortSignal): Promise<Answer> {
    const { cwd } = this.options;
    const known = this.pools[kind].get(id);
    const pool = known?.threads.length ? known : inFolder(cwd, () => createPool(kind, id, this.options));
    this.pools[kind].set(id, pool);
    const abandon = (): void => {
      // A worker may answer just before it is killed, and must not get the next task.
      if (this.pools[kind].get(id) === pool) this.pools[kind].delete(id);
      kill(pool);
    };
    signal.addEventListener('abort', abandon);
    return await new Promise<Answer>((resolve, reject) => {
      // A task that waits for a further worker would wait for ever if that died as it started.
      pool.removeAllListeners('error').on('error', reject);
      inFolder(cwd, () => pool.run(task)).then(resolve, reject);
    }).finally(() => signal.removeEventListener('abort', abandon));
  }
}

/** Node's errors have a code. The pool's own, for a worker that has exited, has none. */
function lost({ code, message }: NodeJS.ErrnoException): SpawnOutcome {
  return {
    kind: 'lost',
    cause: code ? `The worker process failed (${message})` : 'The worker process was killed',
  };
}

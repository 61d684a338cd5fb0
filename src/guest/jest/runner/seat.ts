// One of jest's workers, as JEST_WORKER_ID counts them. tinypool cannot aim a task at a process, so each seat has a pool
// of one, and a new pool when that process has died.
import { join } from 'node:path';
import type { Tinypool } from 'tinypool';
import { withForkOptions } from '../../../system/node/fork-options.js';
import { startPool } from '../../../system/process/pool.js';
import type { Crash, Past } from '../../crashes/records.js';
import { WorkerWatch } from '../../crashes/watch.js';
import { IN_OWN_GROUP, type Started, type Workplace } from '../../crashes/workplace.js';
import type { Answer, Task, TestFile } from './main-process.js';

const EXIT_GRACE_MS = 500;

export interface SeatOptions {
  id: number;
  workplace: Workplace;
  shared: Pick<Task, 'workerFile' | 'runtimeFile' | 'globalConfig' | 'context'>;
  hasColours: boolean;
  emit(name: string, args: unknown[]): unknown;
}

interface Worker {
  pool: Tinypool;
  started: Started;
  watch: WorkerWatch;
  /** Settles once it has ended, and its files are gone. */
  crash: Promise<Crash>;
  projects: Set<string>;
}

export class Seat {
  private worker: Worker | undefined;
  private past: Past | undefined;

  constructor(private readonly options: SeatOptions) {}

  /** Whether its process has run a file. */
  get isUsed(): boolean {
    return this.worker !== undefined;
  }

  async run({ path, context }: TestFile, past: Past): Promise<Answer | Crash> {
    const { shared } = this.options;
    this.past = past;
    this.worker ??= this.startWorker();
    const { pool, watch, crash, projects } = this.worker;
    const setupFilesAfterEnv = [join(__dirname, 'jest-setup.cjs'), ...context.config.setupFilesAfterEnv];
    const config = { ...context.config, setupFilesAfterEnv };
    const moduleMap = projects.has(config.id) ? undefined : context.moduleMap.toJSON();
    projects.add(config.id);
    const task: Task = { ...shared, files: watch.files, past, path, config, moduleMap };
    const outcome: Answer | Crash = await Promise.race([
      pool.run(task).catch((error) => this.blame(error, crash)),
      crash,
    ]);
    if (!('json' in outcome)) return outcome;
    if (this.worker) watch.rest();
    if (outcome.heapUsed > (shared.globalConfig.workerIdleMemoryLimit ?? Number.POSITIVE_INFINITY))
      await this.dismiss();
    return outcome;
  }

  /** An empty task has the process exit, which runs its `exit` listeners. */
  async dismiss(): Promise<void> {
    const timer = setTimeout(() => this.kill(), EXIT_GRACE_MS);
    this.worker?.pool.run({}).catch(() => {});
    await this.worker?.crash;
    clearTimeout(timer);
  }

  async kill(): Promise<void> {
    this.worker?.started.signal('SIGKILL');
    await this.worker?.crash;
  }

  /** The pool fails a task when its process ends. It also does if our own code throws there, and the process then lives. */
  private async blame(error: Error, crash: Promise<Crash>): Promise<Crash> {
    if (!this.worker) return await crash;
    await this.kill();
    const found = await crash;
    return { ...found, suspects: [], message: `${error.stack}\n${found.message}` };
  }

  private startWorker(): Worker {
    const { id, workplace, hasColours, emit } = this.options;
    const watch = new WorkerWatch({
      base: workplace.nextBase(),
      stdout: process.stdout,
      stderr: process.stderr,
      onFact: (packed) => this.past?.facts.push(packed),
      onEvent: emit,
      kill: () => started.signal('SIGKILL'),
    });
    const stdio = ['pipe' as const, ...watch.outputs.map(({ fd }) => fd), 'ipc' as const];
    const { made: pool, child } = withForkOptions({ ...IN_OWN_GROUP, stdio }, () =>
      startPool({
        filename: join(__dirname, 'jest-worker.mjs'),
        // A debugger's port can be opened only once.
        execArgv: process.execArgv.filter((flag) => !flag.startsWith('--inspect')),
        env: { ...(hasColours && { FORCE_COLOR: '1' }), ...process.env, JEST_WORKER_ID: `${id}` },
        maxThreads: 1,
      }),
    );
    const started = workplace.adopt(child);
    child.prependListener('exit', () => {
      this.worker = undefined;
    });
    const crash = started.ended.then((status) => watch.describeCrash(status)).finally(() => watch.close());
    return { pool, started, watch, crash, projects: new Set() };
  }
}

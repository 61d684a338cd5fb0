// One worker, as the coordinator sees it: a child that takes one task at a time, and answers it.
import { type ChildProcess, spawn } from 'node:child_process';
import type { Socket } from 'node:net';
import { join } from 'node:path';
import { TASK_CHANNEL } from '../../common/protocol/tasks.js';
import { runnerFlags } from '../../system/process/spawn.js';

const EXIT_GRACE_MS = 1000;

export interface WorkerSetup {
  kind: 'forkWorker' | 'spawnWorker';
  /** That of every job that it gets. */
  id: number;
  env: NodeJS.ProcessEnv;
  execArgv: string[];
}

export class WorkerProcess {
  readonly id: number;
  isAlive = true;
  /** The base that its next job should have, since it may have started a process for that already. */
  nextBase: string | undefined;
  private readonly child: ChildProcess;
  /** A worker that forks gets a bare socket, since Node's own channel would show on `process` in every test. */
  private readonly socket: Socket | undefined;
  /** Gives the start of a sentence about how it went. */
  private readonly ended: Promise<string>;
  private onAnswer: ((answer: unknown) => void) | undefined;

  constructor({ kind, id, env, execArgv }: WorkerSetup) {
    this.id = id;
    const forks = kind === 'forkWorker';
    const flags = forks ? [...execArgv, ...runnerFlags()] : [];
    const child = spawn(
      process.execPath,
      [...flags, join(__dirname, 'process.cjs'), kind, `${process.pid}`],
      {
        env: { ...env, DEATHTEST_WORKER_ID: `${id}` },
        stdio: ['ignore', 'pipe', 'pipe', forks ? 'pipe' : 'ipc'],
      },
    );
    this.child = child;
    this.ended = new Promise((resolve) => {
      const end = (cause: string): void => {
        this.isAlive = false;
        resolve(cause);
      };
      child.on(
        'error',
        ({ message }) => child.pid === undefined && end(`The worker process failed (${message})`),
      );
      child.on('exit', () => end('The worker process was killed'));
    });
    // Only Node itself, or a module that its flags load, prints before the first job takes the output over.
    child.stdout?.on('data', (text) => process.stdout.write(text));
    child.stderr?.on('data', (text) => process.stderr.write(text));
    child.on('message', (answer) => this.onAnswer?.(answer));
    this.socket = forks ? (child.stdio?.[TASK_CHANNEL] as Socket | undefined) : undefined;
    let line = '';
    this.socket
      ?.setEncoding('utf8')
      .on('error', () => {})
      .on('data', (text) => {
        line += text;
        if (!line.endsWith('\n')) return;
        this.onAnswer?.(JSON.parse(line));
        line = '';
      });
  }

  readonly kill = (): void => void this.child.kill('SIGKILL');

  /** Gives a string if the worker ends first, which it is made to do when `signal` aborts. */
  async ask<Answer extends object>(task: object, signal: AbortSignal): Promise<Answer | string> {
    signal.addEventListener('abort', this.kill);
    const answer = await new Promise<Answer | string>((resolve) => {
      this.onAnswer = resolve as (answer: unknown) => void;
      this.ended.then((cause) => this.onAnswer?.(cause));
      if (this.socket) this.socket.write(`${JSON.stringify(task)}\n`);
      else if (this.child.connected) this.child.send(task, () => {});
    });
    signal.removeEventListener('abort', this.kill);
    return answer;
  }

  async stop(): Promise<void> {
    const timer = setTimeout(this.kill, EXIT_GRACE_MS);
    this.socket?.destroy();
    if (this.child.connected) this.child.disconnect();
    await this.ended;
    clearTimeout(timer);
  }
}

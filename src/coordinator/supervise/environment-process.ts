// Supervises one global environment's process, which may throw, exit or hang.
import { type ChildProcess, spawn } from 'node:child_process';
import { closeSync, openSync, writeFileSync } from 'node:fs';
import { now } from '../../common/protocol/clock.js';
import { outputPath } from '../../common/protocol/job.js';
import { describeStatus } from '../../common/protocol/journal.js';
import type { EnvironmentInstructions, EnvironmentReply } from '../../common/protocol/tasks.js';
import { killChild, killGroup } from '../../system/process/signals.js';
import { nodeProgram } from '../../system/process/spawn.js';
import { OutputFile } from './job-output.js';
import { emptyOutcome, fatal, type Outcome } from './outcome.js';
import type { RunFolder } from './run-folder.js';

const EXIT_GRACE_MS = 1000;

export type EnvironmentOutcome = Outcome & { env?: NodeJS.ProcessEnv };

export class EnvironmentProcess {
  private readonly child: ChildProcess;
  private readonly output: OutputFile;
  /** Says how it ended. */
  private readonly ended: Promise<string>;
  private offset = 0;

  constructor(
    private readonly folder: RunFolder,
    instructions: EnvironmentInstructions,
    env: NodeJS.ProcessEnv,
  ) {
    const base = folder.nextBase();
    writeFileSync(`${base}.job`, JSON.stringify(instructions));
    this.output = new OutputFile(outputPath(base));
    const fd = openSync(outputPath(base), 'a');
    const { file, args } = nodeProgram('environment', `${base}.job`, instructions.execArgv);
    // Its own process group keeps Ctrl-C from it, so that it lives to tear down.
    this.child = spawn(file, args, {
      stdio: ['ignore', fd, fd, 'ipc'],
      detached: true,
      env,
      cwd: instructions.settings.root,
    });
    closeSync(fd);
    this.ended = new Promise((resolve) => {
      this.child.on(
        'error',
        (error) => this.child.pid === undefined && resolve(`could not be started (${error.message})`),
      );
      this.child.on('close', (code, signal) => {
        killGroup(this.child.pid ?? 0);
        resolve(describeStatus({ code, signal }));
      });
    });
    if (this.child.pid) folder.note({ type: 'spawned', pid: this.child.pid, parent: process.pid });
  }

  get isAlive(): boolean {
    const { pid, exitCode, signalCode } = this.child;
    return pid !== undefined && exitCode === null && signalCode === null;
  }

  async ask(command: 'setUp' | 'tearDown', timeout: number): Promise<EnvironmentOutcome> {
    const outcome = emptyOutcome({ kind: 'exit' });
    const start = now();
    const when = this.isAlive || command === 'setUp' ? `during ${command}` : 'while the tests were running';
    let timer: NodeJS.Timeout | undefined;
    const answer = await new Promise<EnvironmentReply | string>((resolve) => {
      this.child.once('message', (reply) => resolve(reply as EnvironmentReply));
      this.ended.then((how) => resolve(`The environment's process ${how} ${when}.`));
      const timedOut = `The environment timed out after ${timeout} ms, during ${command}.`;
      if (timeout > 0) timer = setTimeout(resolve, timeout, timedOut);
      if (this.child.connected) this.child.send(command, () => {});
    });
    clearTimeout(timer);
    if (typeof answer === 'string') await this.stop(0);
    const end = this.output.size();
    Object.assign(outcome, { output: this.output.excerpt(this.offset, end), durationMs: now() - start });
    this.offset = end;
    return typeof answer === 'string' ? { ...outcome, parts: [fatal(answer)] } : { ...outcome, ...answer };
  }

  kill(): void {
    if (this.isAlive) killChild(this.child.pid ?? 0);
  }

  /** Gives it a moment to leave by itself, with its `exit` listeners. */
  async stop(graceMs = EXIT_GRACE_MS): Promise<void> {
    const timer = setTimeout(() => this.kill(), graceMs);
    await this.ended;
    clearTimeout(timer);
  }

  release(): void {
    this.output.remove();
    if (this.child.pid) this.folder.note({ type: 'released', pid: this.child.pid });
  }
}

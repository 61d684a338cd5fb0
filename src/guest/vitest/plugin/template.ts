// The main process's hold on a template: a process that has loaded vitest and an environment, and only forks.
import { describeStatus, type ExitStatus } from '../../../common/protocol/journal.js';
import { FileTail } from '../../../system/files/file-tail.js';
import { addressFor, MessageSocket } from '../../../system/process/message-socket.js';
import { killLeftovers } from '../../../system/process/signals.js';
import type { Started, Workplace } from '../../crashes/workplace.js';
import type { Assignment, FromTemplate, ToTemplate } from './main-process.js';

interface Fork {
  pid?: number;
  answer(started: Started | string): void;
  ended?: Promise<ExitStatus>;
  end?(status: ExitStatus): void;
}

export class Template {
  /** False once it has died after a good start. One that could not start stays, so that it is not tried again. */
  isUsable = true;
  private readonly forks = new Map<number, Fork>();
  private readonly ready = new Promise<void>((resolve) => {
    this.markReady = resolve;
  });
  private readonly running: Promise<void>;
  declare private markReady: () => void;
  private obstacle: string | undefined;
  private process: Started | undefined;
  private socket: MessageSocket<FromTemplate, ToTemplate> | undefined;
  private count = 0;

  constructor(
    private readonly workplace: Workplace,
    start: (address: string, outputs: number[]) => Started,
  ) {
    this.running = this.run(start);
  }

  /** Gives the reason if it cannot. */
  async fork(assignment: Assignment): Promise<Started | string> {
    await this.ready;
    if (this.obstacle) return this.obstacle;
    const id = this.count++;
    this.socket?.send({ id, assignment });
    return await new Promise((answer) => this.forks.set(id, { answer }));
  }

  /** vitest 4 closes its plug-ins while its last workers are still tearing down, and those would die with the template. */
  async close(): Promise<void> {
    await Promise.all([...this.forks.values()].map(({ ended }) => ended));
    this.process?.signal('SIGKILL');
    await this.running;
  }

  private async run(start: (address: string, outputs: number[]) => Started): Promise<void> {
    const base = this.workplace.nextBase();
    const output = new FileTail(`${base}.output`);
    let stopListening = (): void => {};
    try {
      stopListening = await MessageSocket.serve<FromTemplate, ToTemplate>(
        addressFor(base),
        (message, socket) => {
          this.socket = socket;
          this.hear(message);
        },
      );
      this.process = start(addressFor(base), [output.fd, output.fd]);
      const status = await this.process.ended;
      this.isUsable = !this.socket || this.obstacle !== undefined;
      this.obstacle ??=
        `the process that they are forked from ${describeStatus(status)} ${output.readText()}`.trim();
    } catch (error) {
      this.obstacle = (error as Error).message;
    }
    stopListening();
    output.remove();
    this.markReady();
    // Its forks are killed with it.
    for (const [id, { answer }] of this.forks) {
      answer(this.obstacle);
      this.hear({ type: 'ended', id, status: { code: null, signal: 'SIGKILL' } });
    }
  }

  private hear(message: FromTemplate): void {
    if (message.type === 'ready') {
      this.obstacle = message.obstacle;
      return this.markReady();
    }
    const { id } = message;
    const fork = this.forks.get(id) as Fork;
    if (message.type === 'started') {
      fork.pid = message.pid;
      this.workplace.guardian.add(message.pid);
      fork.ended = new Promise<ExitStatus>((resolve) => {
        fork.end = resolve;
      });
      // Only the parent knows whether that id is still the fork's.
      return fork.answer({ ended: fork.ended, signal: (signal) => this.socket?.send({ id, signal }) });
    }
    this.forks.delete(id);
    if (message.type === 'refused') return fork.answer(message.obstacle);
    killLeftovers(fork.pid ?? 0);
    this.workplace.guardian.remove(fork.pid ?? 0);
    fork.end?.(message.status);
  }
}

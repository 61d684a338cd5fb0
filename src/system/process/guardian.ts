// A new program, unlike a fork, would live on if the process that started it were killed. A shell that waits on a pipe
// from that process costs next to nothing, and sees the pipe close however it ends.
import type { ChildProcess } from 'node:child_process';
import type { Socket } from 'node:net';
import { existsSync } from '../node/originals.js';
import { isOneProcess, SIGKILL, signalProcess } from './signals.js';
import { SHELL } from './through-shell.js';

/** Each line lists all the groups that are alive. */
const SCRIPT =
  'while read line; do groups=$line; done; [ -z "$groups" ] || kill -s KILL -- $groups; rm -rf -- "$1"';

/** If this process ends before `dismiss`, the groups in the guardian's care are killed, and `folder` is removed. */
export class Guardian {
  private readonly shell: ChildProcess | undefined;
  private readonly leaders = new Set<number>();

  constructor(folder: string) {
    if (process.platform === 'win32' || !existsSync(SHELL)) return;
    this.shell = process.getBuiltinModule('node:child_process').spawn(SHELL, ['-c', SCRIPT, 'sh', folder], {
      stdio: ['pipe', 'ignore', 'ignore'],
      env: { PATH: process.env.PATH },
      detached: true,
      cwd: '/',
    });
    this.shell.on('error', () => {}).unref();
    (this.shell.stdin as Socket | null)?.on('error', () => {}).unref();
  }

  /** `pid` leads a group that this process has started. */
  add(pid: number): void {
    if (isOneProcess(pid)) this.leaders.add(pid);
    this.tell();
  }

  remove(pid: number): void {
    this.leaders.delete(pid);
    this.tell();
  }

  dismiss(): void {
    const { pid = 0, exitCode, signalCode } = this.shell ?? {};
    if (exitCode === null && signalCode === null) signalProcess(pid, SIGKILL);
  }

  private tell(): void {
    this.shell?.stdin?.write(`${[...this.leaders].map((pid) => -pid).join(' ')}\n`);
  }
}

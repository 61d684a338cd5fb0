// Pseudo-terminals, through node-pty. What the child prints is copied into the stdout capture.
import { constants, readlinkSync } from 'node:fs';
import type { Program } from '../../common/protocol/tasks.js';
import { addon } from '../../system/native/addon.js';
import {
  closeSync,
  OriginalPromise,
  openSync,
  readSync,
  withOriginals,
} from '../../system/node/originals.js';
import { signalName } from '../../system/process/signals.js';
import { withVariablesCarried } from '../../system/process/through-shell.js';
import type { Capture } from './capture.js';
import type { Child, Input } from './child.js';
import { findExecutable } from './executable.js';
import { copyInto } from './start-mark.js';
import type { ExitStatus } from './types.js';

const SIZE = { cols: 80, rows: 24, encoding: null };
const END_OF_FILE = '\x04';

interface Terminal {
  pid: number;
  fd: number;
  ptsName: string;
  _master?: NodeJS.ReadStream;
  _slave?: NodeJS.ReadStream;
  write(data: string | Uint8Array): void;
  onData(listener: (data: Buffer) => void): void;
  onExit(listener: (status: { exitCode: number; signal?: number }) => void): void;
}

interface Pty {
  spawn(file: string, args: readonly string[], options: object): Terminal;
  open(options: object): Terminal;
}

export function loadPty(): Pty {
  const problems: string[] = [];
  for (const name of ['@lydell/node-pty', 'node-pty']) {
    try {
      return require(name);
    } catch (error) {
      problems.push((error as Error).message.split('\n')[0] as string);
    }
  }
  throw new Error(
    `tty: true needs node-pty. Install it with: npm install --save-dev @lydell/node-pty (${problems[0]})`,
  );
}

function inputOf(terminal: Terminal): Input {
  return { write: (data) => terminal.write(data), end: () => terminal.write(END_OF_FILE) };
}

/** While we hold the child's end open, its exit is no hang-up, which would make libuv drop unread output. */
function holdOpen(terminal: Terminal): number {
  return openSync(terminal.ptsName, constants.O_RDWR | constants.O_NOCTTY);
}

export function spawnInTerminal(program: Program, capture: Capture, afterMark: boolean): Child {
  return withOriginals(() => {
    const { env, cwd, args } = withVariablesCarried(program);
    const terminal = loadPty().spawn(findExecutable(program), args, { ...SIZE, env, cwd });
    const held = process.platform === 'win32' ? undefined : holdOpen(terminal);
    terminal.onData(copyInto(capture.stdout.fd, afterMark));
    const ended = new OriginalPromise<ExitStatus>((resolve, reject) =>
      terminal.onExit(({ exitCode, signal }) => {
        if (held !== undefined) closeSync(held);
        // node-pty has no other way to say that exec failed.
        const refusal = exitCode === 1 && /^(execvp\(3\)|chdir\(2\)) failed\..*/.exec(capture.text('stdout'));
        if (refusal) reject(new Error(refusal[0]));
        else resolve(signal ? { code: null, signal: signalName(signal) } : { code: exitCode, signal: null });
      }),
    );
    return { pid: terminal.pid, input: inputOf(terminal), ended };
  });
}

export interface OpenTerminal {
  /** The child's end. */
  fd: number;
  input: Input;
  /** Copies what is still unread, once the child has ended. */
  close(): void;
}

/** libuv opens a terminal anew for a stream, so node-pty's first descriptor for the child's end is never closed. */
function closeOtherEnds({ ptsName }: Terminal, kept: number): void {
  for (const fd of addon().unsafeDescriptors())
    if (fd !== kept && readlinkSync(`/proc/self/fd/${fd}`) === ptsName) closeSync(fd);
}

/** A terminal for a fork to take. */
export function openTerminal(capture: Capture): OpenTerminal {
  return withOriginals(() => {
    const terminal = loadPty().open(SIZE);
    const fd = holdOpen(terminal);
    const copy = copyInto(capture.stdout.fd, false);
    // node-pty reads the child's end too, and would take its input.
    terminal._slave?.destroy();
    closeOtherEnds(terminal, fd);
    terminal._master?.on('data', copy);
    function close(): void {
      const chunk = Buffer.alloc(4096);
      try {
        for (let count = 1, total = 0; count > 0 && total < 1 << 20; total += count) {
          count = readSync(terminal.fd, chunk);
          copy(chunk.subarray(0, count));
        }
      } catch {
        // EAGAIN: all of it has been read.
      }
      terminal._master?.destroy();
      closeSync(fd);
    }
    return { fd, input: inputOf(terminal), close };
  });
}

// `pipe: true`: the child writes to real pipes, and the test copies what arrives into the capture's files.
import { constants } from 'node:fs';
import type { Socket } from 'node:net';
import { addon, findAddon } from '../../system/native/addon.js';
import { closeSync, openSync, readSync, unlinkSync, withOriginals } from '../../system/node/originals.js';
import { ownDescriptors } from '../../system/process/hazards.js';

const CHUNK_BYTES = 64 * 1024;
/** The most that a pipe can hold. More than that comes from a process that has outlived the statement. */
const MOST_UNREAD_BYTES = 1024 * 1024;

const { getBuiltinModule } = process;
const openPipes = new Set<OutputPipe>();

/** Node's own 'pipe' is a socket, which holds more and fails in other ways than what a shell's `|` makes. */
function makePipe(path: string): [readEnd: number, writeEnd: number] {
  const ends = findAddon()?.pipe();
  if (ends) return ends;
  if (process.platform === 'win32')
    throw new Error('pipe: true does not work on Windows. Leave it out there.');
  getBuiltinModule('node:child_process').execFileSync('mkfifo', [path], {
    env: { PATH: `/usr/bin:/bin:${process.env.PATH}` },
  });
  try {
    return [openSync(path, constants.O_RDONLY | constants.O_NONBLOCK), openSync(path, constants.O_WRONLY)];
  } finally {
    unlinkSync(path);
  }
}

export class OutputPipe {
  readonly writeEnd: number;
  private readonly readEnd: number;
  private reader: Socket | undefined;

  /** `path` is free for use. `copy` must not keep the bytes that it is given. */
  constructor(
    path: string,
    private readonly copy: (data: Buffer) => void,
  ) {
    [this.readEnd, this.writeEnd] = withOriginals(() => makePipe(path));
    ownDescriptors.add(this.readEnd).add(this.writeEnd);
    openPipes.add(this);
  }

  /** In the parent, once the child has its end. */
  startReading(): void {
    withOriginals(() => {
      const buffer = Buffer.alloc(CHUNK_BYTES);
      const callback = (count: number): boolean => {
        this.copy(buffer.subarray(0, count));
        return true;
      };
      const options = { fd: this.readEnd, readable: true, writable: false, onread: { buffer, callback } };
      this.reader = new (getBuiltinModule('node:net').Socket)(options).on('error', () => {});
      this.closeEnd(this.writeEnd);
    });
  }

  /** Copies what is unread, without waiting for a grandchild that may hold the pipe open. */
  drain(): void {
    if (!this.reader || this.reader.destroyed) return;
    const chunk = Buffer.alloc(CHUNK_BYTES);
    for (let total = 0, count = 1; count > 0 && total < MOST_UNREAD_BYTES; total += count) {
      try {
        count = readSync(this.readEnd, chunk);
      } catch {
        // EAGAIN: all of it has been read.
        return;
      }
      this.copy(chunk.subarray(0, count));
    }
  }

  /** From now on the child's writes fail with EPIPE. */
  close(): void {
    withOriginals(() => {
      if (!openPipes.delete(this)) return;
      ownDescriptors.delete(this.readEnd);
      if (this.reader) this.reader.destroy();
      else for (const fd of [this.readEnd, this.writeEnd]) this.closeEnd(fd);
    });
  }

  private closeEnd(fd: number): void {
    ownDescriptors.delete(fd);
    closeSync(fd);
  }
}

export interface Handover {
  closeInChild(): void;
  /** In the parent, also if the fork has failed. */
  awaitChild(): void;
}

/**
 * Call it before a fork, which inherits every reading end, its own statement's and any other's. While it holds one, no write
 * to that pipe fails. So it closes them, and its parent waits for that.
 */
export function handOverPipes(): Handover | undefined {
  if (openPipes.size === 0) return undefined;
  const [heard, said] = addon().pipe();
  return {
    closeInChild() {
      withOriginals(() => openPipes.forEach((pipe) => void pipe.close()));
      closeSync(heard);
      closeSync(said);
    },
    awaitChild() {
      closeSync(said);
      try {
        withOriginals(() => readSync(heard, Buffer.alloc(1)));
      } finally {
        closeSync(heard);
      }
    },
  };
}

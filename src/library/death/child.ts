import type { ExitStatus } from './types.js';

export interface Input {
  write(data: string | Uint8Array): void;
  end(): void;
}

/** A running statement, however it got its process. It leads a process group. */
export interface Child {
  pid: number;
  input: Input | undefined;
  /** Settles once it is reaped and its output is all in the capture. Rejects if it could not start. */
  ended: Promise<ExitStatus> | ExitStatus;
  release?(): void;
}

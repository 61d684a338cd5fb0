// Crash isolation inside vitest and jest. A worker writes what it is doing to a journal. If it dies, the main process
// reads from that who is to blame, and starts another worker for the rest of the file.

export type Phase = 'load' | 'beforeAll' | 'beforeEach' | 'body' | 'afterEach' | 'afterAll' | 'between';

/** A file, a suite or a test that has begun. */
export interface Entry {
  id: string;
  kind: 'file' | 'suite' | 'test';
  name: string;
  parent?: string | undefined;
}

/** How much the worker has written to stdout and to stderr. */
export type Offsets = [number, number];

export type WorkerRecord =
  | { type: 'begin'; entry: Entry; offsets: Offsets }
  | { type: 'end'; id: string; offsets: Offsets }
  | { type: 'phase'; phase: Phase }
  /** For how many milliseconds the event loop may stand still from now on. 0 is for ever. */
  | { type: 'limit'; ms: number }
  /** The event loop still turns. */
  | { type: 'beat' }
  /** The runner's console holds text back, and so would lose the last of it. */
  | { type: 'console'; text: string }
  /** What the next worker has to know, such as a result. Only a worker reads it. */
  | { type: 'fact'; packed: string }
  /** For jest's reporters. */
  | { type: 'event'; name: string; args: unknown[] };

export interface WorkerFiles {
  journal: string;
  stdout: string;
  stderr: string;
}

export interface Crash {
  /** What was running. There are several only if they ran side by side. */
  suspects: Entry[];
  phase: Phase;
  message: string;
}

/** What earlier workers have left for the next. */
export interface Past {
  facts: string[];
  crashes: Crash[];
}

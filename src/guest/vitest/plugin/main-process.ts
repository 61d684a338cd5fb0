// The parts of vitest's main process that the plug-in uses, and what passes between that and our workers.
import type { ExitStatus } from '../../../common/protocol/journal.js';
import type { Past, WorkerFiles } from '../../crashes/records.js';

type Stream = { write(text: string): unknown };

export interface Vitest {
  version: string;
  projects: Project[];
  vite: { config: { plugins: readonly { name: string }[] } };
  config: { root: string; coverage: { enabled?: boolean }; inspector?: { enabled?: boolean } };
  logger: { outputStream: Stream; errorStream: Stream };
  state: { catchError(error: unknown, type: string): void; getPaths(): string[] };
  onClose(close: () => unknown): void;
}

export interface Project {
  name: string;
  vitest: Vitest;
  config: {
    pool: string;
    poolRunner?: object;
    runner?: string;
    browser?: { enabled?: boolean };
  };
}

export interface PoolOptions {
  /** vitest's dist folder. */
  distPath: string;
  project: Project;
  environment: { name: string };
  env: NodeJS.ProcessEnv;
  execArgv: string[];
}

/** A request or a response has a `type`. A call has the method `m`, its arguments `a` and the id `i`. */
export interface Message {
  type?: string;
  context?: { files: { filepath: string }[] };
  m?: string;
  a?: unknown[];
  i?: string;
}

/** Where a worker reports. */
export interface Assignment {
  address: string;
  files: WorkerFiles;
}

/** The first message to a worker, which answers its own first one. All later ones are vitest's. */
export interface Briefing extends Past {
  isCancelled: boolean;
}

/** What a new process is started with. */
export type Role =
  | { kind: 'worker'; home: string; assignment: Assignment }
  | { kind: 'template'; home: string; address: string; environment: string; rehearses: boolean };

export type ToTemplate =
  { id: number; assignment: Assignment } | { id: number; signal: 'SIGTERM' | 'SIGKILL' };

export type FromTemplate =
  | { type: 'ready'; obstacle: string | undefined }
  | { type: 'started'; id: number; pid: number }
  | { type: 'refused'; id: number; obstacle: string }
  | { type: 'ended'; id: number; status: ExitStatus };

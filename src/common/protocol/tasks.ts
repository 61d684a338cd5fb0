// What the coordinator says to the processes that it starts itself, and hears back from them.

import type { ForkObstacle } from './hazard.js';
import type { Job } from './job.js';
import type { ExitStatus } from './journal.js';
import type { Part, Properties } from './results.js';
import type { TestSettings } from './settings.js';

export interface Program {
  file: string;
  args: readonly string[];
  /** The whole environment. */
  env: NodeJS.ProcessEnv;
  cwd: string;
  /** It is Node, with one of the runtime's roles. */
  isOwn?: boolean;
}

export type SpawnOutcome =
  | { kind: 'ended'; pid: number; status: ExitStatus; leftProcesses: boolean }
  /** The job's process did not start, or its worker is gone. `cause` begins a sentence. */
  | { kind: 'lost'; cause: string };

/** `nextBase` is kept for the worker's next job, so that it can start the process for that early. */
export type SpawnTask = { jobs: Job[]; nextBase: string };

/** The descriptor on which a process gets its work as lines of JSON. Node's own channel to a child is the same. */
export const TASK_CHANNEL = 3;

export type ForkOutcome =
  | SpawnOutcome
  | ForkObstacle
  /** The journal of the worker's first job says why. */
  | { kind: 'preloadFailed' };

export interface EnvironmentInstructions {
  /** Absent for the environment that runs mocha's global fixtures. */
  configFile: string | undefined;
  name: string;
  /** Where its value goes. */
  valueFile: string;
  settings: TestSettings;
  execArgv: string[];
  /** The values of the environments before it. */
  environments: Record<string, string>;
}

/** The answer to `setUp` or `tearDown`. */
export interface EnvironmentReply {
  parts: Part[];
  warnings: string[];
  properties: Properties;
  env: NodeJS.ProcessEnv;
}

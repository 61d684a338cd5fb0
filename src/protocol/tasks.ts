// What the coordinator hears back from the processes that it starts itself.
import type { ExitStatus } from './journal.js';
import type { Part, Properties } from './results.js';
import type { TestSettings } from './settings.js';

export type SpawnOutcome =
  | { kind: 'ended'; pid: number; status: ExitStatus; leftProcesses: boolean }
  /** The job's process did not start, or its worker is gone. `cause` begins a sentence. */
  | { kind: 'lost'; cause: string };

export type ForkOutcome =
  | SpawnOutcome
  /** No worker can fork here. */
  | { kind: 'unavailable'; cause: string }
  /** Node's flags or a preload module left something open. */
  | { kind: 'unsafe'; cause: string }
  /** The journal of the worker's first job says why. */
  | { kind: 'preloadFailed' };

export interface EnvironmentInstructions {
  configFile: string;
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

import type { TestInfo } from './results.js';
import type { Style, TestSettings } from './settings.js';

/** Output past this, from one test, hook or statement, fails it at once. */
export const OUTPUT_LIMIT_BYTES = 256 * 1024 * 1024;

/** How many of a file's `concurrent` tests run at a time. */
export const MAX_CONCURRENT_TESTS = 8;

/** The exit code of a process that could not write to its journal. */
export const EXIT_CANNOT_REPORT = 121;

/** One process's work on one file. */
export interface Job {
  /**
   * `list` only loads the file. `host` is a fork of a worker, and forks again for each isolated test. `own` is a new
   * process that runs `ids` itself. `first` is a new process that announces the file's tests, and runs the first.
   */
  role: 'list' | 'host' | 'own' | 'first';
  /** Relative to `settings.runRoot`. */
  file: string;
  /** The job's files are this path with an extension. */
  base: string;
  settings: TestSettings;
  /** From 1 to `--jobs`. No other file that is running has the same. */
  workerId: number;
  iteration: number;
  seed?: number;
  /** Narrows the selection. */
  ids?: string[];
  /** Whether the coordinator still needs the plan. */
  announce: boolean;
  /** The failed attempts so far, by id. */
  attempts: Record<string, number>;
  /** The file that holds each environment's serialised value, by name. */
  environments: Record<string, string>;
  /** Exists once the run should start no further test. */
  stopFile: string;
  /** Node's flags as the user gave them. */
  execArgv: string[];
  inspectBrk?: string;
  /** About how many jobs each worker will get, which decides whether warming it up pays. */
  filesPerWorker: number;
}

export const journalPath = (base: string): string => `${base}.journal`;
export const outputPath = (base: string): string => `${base}.output`;
export const tmpPath = (base: string): string => `${base}.tmp`;
/** The run's test files as JSON, if any of them has to be compiled. */
export const fileListPath = (runFolder: string): string => `${runFolder}/files.json`;
/** Appears when the coordinator has run the tests that a host handed to it. */
export const resumePath = (base: string): string => `${base}.resume`;

export interface PlannedTest {
  info: TestInfo;
  mode: 'run' | 'skip' | 'todo' | 'disabled';
  retries: number;
  /** How its process is made. */
  style: Style;
  /** Neighbours with the same number run side by side. */
  concurrentIn?: number;
  /** How many of those run at a time, if not `MAX_CONCURRENT_TESTS`. */
  atOnce?: number;
  /** Why it is skipped. */
  reason?: string;
  /** The suite whose process it shares; 0 is the whole file. Absent for a test with a process of its own. */
  sharedWith?: number;
}

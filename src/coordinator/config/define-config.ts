import type { Environment, Isolation, MockVerbosity, Style } from '../../common/protocol/settings.js';
import type { Listener } from './listener.js';
import type { ReporterName, ReportFormat } from './settings.js';

type Output = ReportFormat | `${ReportFormat}:${string}`;

/** The default export of `deathtest.config.ts`. Paths and globs in it start from the file's own folder. */
export interface Config {
  /** Folders, or globs for them, whose tests each run in that folder with its own config. */
  projects?: readonly string[];
  /** Globs for the test files. The default finds `*.test.*` and `*.spec.*` in every folder. */
  include?: readonly string[];
  /** Globs for files and folders to leave out. `node_modules` is left out in any case. */
  exclude?: readonly string[];
  /** Modules that each worker loads once, before any test file. */
  preload?: readonly string[];
  /** Flags for the Node processes that run tests, such as `--expose-gc`. */
  nodeArgs?: readonly string[];
  /** Set up once for the run, in order, and torn down in reverse. */
  environments?: readonly Environment[];
  listeners?: readonly Listener[];
  /** Defines `describe`, `it` and the hooks as globals. */
  globals?: boolean;
  /** Finds and runs the tests as mocha would, with its settings. */
  mocha?: boolean;
  isolation?: Isolation;
  style?: Style;
  /** `false` makes every process of the fast style a plain fork, as `--no-borrow` does. */
  borrow?: boolean;
  /** A warning, or a test that passes only on a retry, fails the run. */
  strict?: boolean;
  /** Milliseconds for each test and hook; 0 for no limit. */
  timeout?: number;
  /** How many files run at once. */
  jobs?: number;
  retries?: number;
  failFast?: boolean;
  shuffle?: boolean;
  /** 1 to 99999. Implies `shuffle`. */
  seed?: number;
  shardBy?: 'test' | 'file';
  /** An earlier JSON report, to balance shards by duration. */
  timings?: string;
  reporter?: ReporterName | readonly ReporterName[];
  /** Report files, as for `--output`. */
  output?: Output | readonly Output[];
  brief?: boolean;
  /** How many of the slowest tests and files to list after the run. */
  slowest?: number;
  color?: boolean;
  /** `false` streams what tests print, as `--no-capture` does. */
  capture?: boolean;
  allowOnly?: boolean;
  passWithNoTests?: boolean;
  stackTraceDepth?: number;
  mockVerbosity?: MockVerbosity;
}

/** Gives the config its type, and returns it as it is. */
export function defineConfig(config: Config): Config {
  return config;
}

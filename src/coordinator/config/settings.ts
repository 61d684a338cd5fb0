import type { Environment, TestSettings } from '../../common/protocol/settings.js';
import type { Listener } from './listener.js';

export type ReporterName = 'pretty' | 'gtest' | 'tap' | 'github';

export type ReportFormat = 'xml' | 'junit' | 'json';

export interface ReportOutput {
  format: ReportFormat;
  /** Absolute, and known to be writable. */
  path: string;
}

/** `index` is from 1. */
export type Shard = { index: number; total: number };

/** Flags, variables and the config file, merged and checked. */
export interface Settings extends TestSettings {
  configFile?: string;
  /** Files, folders and globs from the command line. */
  paths: string[];
  include: string[];
  exclude: string[];
  environments: Environment[];
  listeners: Listener[];
  /** Flags for the Node processes that run tests. */
  nodeArgs: string[];
  list: boolean;
  jobs: number;
  shard?: Shard;
  shardBy: 'test' | 'file';
  /** The absolute path of an earlier JSON report. */
  timings?: string;
  /** Negative: until stopped. */
  repeat: number;
  parallelRepeats: boolean;
  recreateEnvironments: boolean;
  /** The first iteration's seed, 1 to 99999. Set only when shuffling. */
  seed?: number;
  reporters: ReporterName[];
  outputs: ReportOutput[];
  brief: boolean;
  color: boolean;
  printTime: boolean;
  /** Whether a run passes when no file defines a test. */
  passWithNoTests: boolean;
  /** Whether it passes when there are tests, and the filter selects none. */
  passWithEmptySelection: boolean;
  /** Disabled tests alone are then no selection, even without a filter. */
  failIfNoTestSelected: boolean;
  /** A warning or a flaky pass fails the run. */
  strict: boolean;
  diagnose: boolean;
  capture: boolean;
  watch: boolean;
  /** `[host:]port` for the inspector, under `--inspect-brk`. */
  inspectBrk?: string;
  /** Where the run's temporary folder goes. */
  tmpRoot: string;
  /** The variables that tests inherit. */
  testEnv: NodeJS.ProcessEnv;
  /** Created at the start, to say that sharding is understood. */
  shardStatusFile?: string;
  /** Exists from the start until an orderly end. */
  prematureExitFile?: string;
  /** Warnings are appended to it. */
  warningsFile?: string;
  /** The flags that a command needs to run one test again as in this run, the seed aside. Unquoted. */
  rerunFlags: string[];
}

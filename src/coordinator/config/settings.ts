import type { Environment, Picked, TestSettings } from '../../common/protocol/settings.js';
import type { Listener, Notice } from './listener.js';

export type ReporterName = 'pretty' | 'gtest' | 'tap' | 'github';

export type ReportFormat = 'xml' | 'junit' | 'json';

export interface ReportOutput {
  format: ReportFormat;
  /** Absolute, and known to be writable. */
  path: string;
}

/** `index` is from 1. */
export type Shard = { index: number; total: number };

/** How mocha would find a project's files. */
export interface MochaFiles {
  /** The glob, within a folder, for the files that naming the folder runs. */
  inFolder: string;
  /** The absolute paths of its `file` setting. */
  first: string[];
  /** Whether the files were chosen by a setting. mocha then loads them whatever else is named. */
  hasSpec: boolean;
  /** With `parallel`, mocha keeps files apart itself. */
  areApart: boolean;
}

/** The test settings that each project has its own of. */
export type ProjectTestSettings = Pick<
  TestSettings,
  | 'root'
  | 'preload'
  | 'globals'
  | 'mocha'
  | 'grep'
  | 'forbidOnly'
  | 'isolation'
  | 'style'
  | 'borrow'
  | 'timeout'
  | 'retries'
  | 'mockVerbosity'
>;

/** A folder whose tests run with one config. */
export interface Project extends ProjectTestSettings {
  configFile?: string | undefined;
  include: string[];
  exclude: string[];
  mochaFiles?: MochaFiles | undefined;
  environments: Environment[];
  /** Flags for the Node processes that run tests. */
  nodeArgs: string[];
  /** How many of its files may run at once, if it has a limit. */
  jobs: number | undefined;
  /** A warning or a flaky pass fails the run. */
  strict: boolean;
  /** The variables that tests inherit. */
  testEnv: NodeJS.ProcessEnv;
}

/** Flags, variables and the config file, merged and checked. What it has of a project is the working folder's. */
export interface Settings extends Project, Omit<TestSettings, keyof Project> {
  /** The working folder's, and then those that its config lists. */
  projects: [Project, ...Project[]];
  /** The keys of a config with `projects` that apply only to the files outside them. */
  keysForOwnFiles: string[];
  /** What reading the settings had to say. One about a listed project has its folder as its `file`. */
  notices: Notice[];
  /** Files, folders and globs from the command line. */
  paths: string[];
  lastFailed: boolean;
  /** By file, once the files have been found. */
  picks?: Map<string, Picked>;
  listeners: Listener[];
  list: boolean;
  /** How many files run at once in all. */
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
  /** How many of the slowest tests and files to list. */
  slowest: number;
  /** Where the `github` reporter appends its summary, if it is in use and GitHub has named the file. */
  jobSummaryFile?: string | undefined;
  color: boolean;
  printTime: boolean;
  /** Whether a run passes when no file defines a test. */
  passWithNoTests: boolean;
  /** Whether it passes when there are tests, and the filter selects none. */
  passWithEmptySelection: boolean;
  /** Disabled tests alone are then no selection, even without a filter. */
  failIfNoTestSelected: boolean;
  diagnose: boolean;
  capture: boolean;
  watch: boolean;
  /** `[host:]port` for the inspector, under `--inspect-brk`. */
  inspectBrk?: string;
  /** Where the run's temporary folder goes. */
  tmpRoot: string;
  /** Created at the start, to say that sharding is understood. */
  shardStatusFile?: string;
  /** Exists from the start until an orderly end. */
  prematureExitFile?: string;
  /** Warnings are appended to it. */
  warningsFile?: string;
  coverage: boolean;
}

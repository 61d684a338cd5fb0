export interface Location {
  /** Absolute inside a test's process; relative to the working folder, with `/`, once reported. */
  file: string;
  line: number;
  column?: number;
}

/** One thing that happened in a test: GoogleTest's TestPartResult. */
export interface Part {
  type: 'success' | 'nonFatalFailure' | 'fatalFailure' | 'skip';
  /** Plain text without colour, active traces included. It does not repeat the location. */
  message: string;
  location?: Location;
  /** The user's frames, innermost first, each without the leading `at`. */
  stack?: string[];
}

export function isFailure(part: Part): boolean {
  return part.type === 'fatalFailure' || part.type === 'nonFatalFailure';
}

/** A test has asked for a snapshot. Under --update-snapshots, `text` is what to store. */
export interface SnapshotUse {
  key: string;
  text?: string;
  /** For one of node:test's, the absolute path of its file. */
  nodeFile?: string;
}

export type Properties = Record<string, string>;

export interface TestInfo {
  /** `${suite}.${name}`. Unique within `file`. */
  id: string;
  suite: string;
  name: string;
  /** As written. */
  title: string;
  /** The titles of the enclosing suites as written, outermost first. */
  suiteTitles: string[];
  /** The test file that was loaded, relative to the working folder, with `/`. Empty if there is none. */
  file: string;
  line: number;
  /** Where `line` is, when a module other than `file` defines the test. */
  definedIn?: string;
  valueParam?: string;
  typeParam?: string;
  /** Its name starts with `DISABLED_` and it was not asked for: it is counted, and does not run. */
  disabled?: boolean;
}

export interface Attempt {
  parts: Part[];
  output: string;
  durationMs: number;
}

/** A test that a node:test test has run within itself. If it failed, the reason is among its parent's parts. */
export interface Subtest {
  /** Its own comes last, after those of the subtests around it. */
  titles: string[];
  status: 'passed' | 'failed' | 'skipped' | 'todo';
  failedAsTodo?: boolean;
  durationMs: number;
}

/**
 * The verdict on a test, or on something outside any test that failed. The latter has an id of its own,
 * so that every reader of a report sees it as a failed case.
 */
export interface TestResult extends TestInfo, Attempt {
  /** `hook` is an `afterAll` or a file's exit. `run` is the rest, such as a listener that threw. */
  kind: 'test' | 'load' | 'hook' | 'environment' | 'run';
  status: 'passed' | 'failed' | 'skipped' | 'todo' | 'disabled';
  /** From 0. */
  iteration: number;
  /** Milliseconds since the epoch. */
  startedAt: number;
  /** Leaks, uninteresting mock calls and the like. They do not change the status. */
  warnings: string[];
  properties: Properties;
  /** The failed attempts before this one. */
  retried: Attempt[];
  /** It passed, but only on a retry. */
  flaky: boolean;
  /** It is a todo that has run and failed, which does not fail the run. Reports do not keep this. */
  failedAsTodo?: boolean;
  /** It took longer than the test asked for with `this.slow`. */
  slow?: boolean;
  /** In the order in which they began. */
  subtests?: Subtest[];
}

export interface SuiteInfo {
  /** The part of an id before the dot. */
  name: string;
  file: string;
  iteration: number;
  /** How many of its tests will get a verdict, disabled ones aside. */
  testCount: number;
  typeParam?: string;
}

export interface SuiteResult extends SuiteInfo {
  failed: boolean;
  durationMs: number;
  properties: Properties;
}

export interface ShardIdentity {
  /** From 1. */
  index: number;
  total: number;
  by: 'test' | 'file';
  /** A digest of the whole selection and its split, equal in all the shards of one run. */
  selection: string;
  /** The commit that was tested, where that can be known. */
  commit?: string | undefined;
  /** Split by file: its files have no test to run, which fails the run if no shard's have. */
  lacksTests?: boolean | undefined;
  /** Split by file: the parameterised suites that its files import. Some shard has to instantiate each. */
  templates?: SuiteTemplate[] | undefined;
}

/** A parameterised or typed suite, and whether this file instantiated it. */
export interface SuiteTemplate {
  name: string;
  file: string;
  line: number;
  instantiated: boolean;
}

export const keyOfTemplate = ({ file, line, name }: SuiteTemplate): string => `${file}:${line}:${name}`;

export interface RunInfo {
  /** The test files, relative to the working folder. */
  files: string[];
  startedAt: number;
}

export interface IterationInfo {
  /** From 0. */
  iteration: number;
  /** Set when the order is shuffled. */
  seed?: number;
}

export interface IterationResult extends IterationInfo {
  durationMs: number;
}

/** The time that a file took outside its tests, added up over all its processes. */
export interface FileSetUp {
  file: string;
  loadMs: number;
  /** Its `beforeAll` and `afterAll` hooks. */
  hooksMs: number;
  /** How many processes loaded it. */
  loads: number;
  /** How often it ran: once for each iteration, in each shard that had a part of it. */
  runs: number;
}

export interface RunResult extends RunInfo {
  /** Whether the exit code is 0. */
  passed: boolean;
  durationMs: number;
  iterations: number;
  properties: Properties;
  setUps: FileSetUp[];
  shard?: ShardIdentity;
  /** The signal that stopped the run before its end. */
  interruptedBy?: string;
}

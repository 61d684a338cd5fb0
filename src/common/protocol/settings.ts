export const DEFAULT_TIMEOUT = 30_000;

export type Isolation = 'test' | 'file';
export type Style = 'auto' | 'fast' | 'threadsafe';
export type MockVerbosity = 'info' | 'warning' | 'error';

export interface Environment {
  name: string;
  /** What it returns must be structured-cloneable, and comes back from `environment(name)`. */
  setUp?(): unknown;
  tearDown?(): unknown;
  /** Milliseconds for each of the two. */
  timeout?: number;
}

/** The part of a file that was asked for: by `file:line`, or by the ids that failed last time. */
export type Picked = { lines: number[] } | { ids: string[] };

/** What `--mocha` adds to a test's settings. */
export interface MochaSettings {
  /** For tests and hooks alone, since mocha sets no limit on a file's load. */
  timeout?: number | undefined;
  retries?: number | undefined;
  /** Test files that every process loads, in order, for their root hooks or for what they set up. */
  setUpFiles: string[];
  /** The job loads all of `setUpFiles`, to learn which of them are needed. */
  isSurvey?: boolean;
}

/** What a test's process needs to know. Plain data. */
export interface TestSettings {
  /** The tests' working folder, absolute. */
  root: string;
  /** The command's working folder, from which files are named. It differs from `root` in one of the `projects`. */
  runRoot: string;
  /** Absolute paths, or package names to resolve from `root`. */
  preload: string[];
  globals: boolean;
  mocha?: MochaSettings | undefined;
  picked?: Picked | undefined;
  filter?: string;
  /** A RegExp's source, or `/source/flags`. */
  grep?: string;
  alsoRunDisabled: boolean;
  /** `CI` is set, and `--allow-only` is not. */
  forbidOnly: boolean;
  /** node:test's flag of the same name. */
  testOnly: boolean;
  updateSnapshots: boolean;
  /** The flags that a command needs to run one test again as in this run, the seed aside. Unquoted. */
  rerunFlags: string[];
  isolation: Isolation;
  style: Style;
  /** The style of death statements alone, from `--gtest_death_test_style`. */
  deathStyle?: Style;
  /** Whether a child of the fast style may use its parent's memory in place of a copy. */
  borrow: boolean;
  /** Milliseconds; 0 for none. */
  timeout: number;
  retries: number;
  failFast: boolean;
  breakOnFailure: boolean;
  throwOnFailure: boolean;
  catchExceptions: boolean;
  stackTraceDepth: number;
  mockVerbosity: MockVerbosity;
}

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

/** What a test's process needs to know. Plain data. */
export interface TestSettings {
  /** The working folder, absolute. */
  root: string;
  /** Absolute paths, or package names to resolve from `root`. */
  preload: string[];
  globals: boolean;
  filter?: string;
  /** A RegExp's source, or `/source/flags`. */
  grep?: string;
  alsoRunDisabled: boolean;
  /** `CI` is set, and `--allow-only` is not. */
  forbidOnly: boolean;
  /** node:test's flag of the same name. */
  testOnly: boolean;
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

// The parts of node:test's own classes that we rely on. They are the same from Node 20 to 26, unless marked optional.

export type HookName = 'before' | 'after' | 'beforeEach' | 'afterEach';

/** An `ERR_TEST_FAILURE`, whose cause is what the test threw, or a text of Node's. */
export interface NodeFailure extends Error {
  code?: string;
  failureType?: string;
}

/** One class stands for the file (the root), suites, tests and hooks. */
export interface NodeTest {
  name: string;
  /** Null for the root, and for hooks. */
  parent: NodeTest | null;
  subtests: NodeTest[];
  hooks: Record<HookName, NodeTest[]>;
  hookType?: HookName;
  reportedType?: string;
  entryFile?: string;
  attempt?: number;
  concurrency: number;
  timeout: number | null;
  signal: AbortSignal;
  outerSignal?: AbortSignal;
  /** A suite's callback, which may be async. */
  buildSuite?: Promise<void>;
  buildPhaseFinished?: boolean;

  startTime: bigint | null;
  endTime: bigint | null;
  finished: boolean;
  passed: boolean;
  error: NodeFailure | null;
  cancelled: boolean;
  skipped: boolean;
  isTodo: boolean;
  expectFailure?: unknown;
  filtered?: boolean;
  /** The reason for a skip or a todo. */
  message: string | null | undefined;

  reporter: NodeJS.ReadableStream;
  harness: { teardown(): void; success?: boolean };

  createSubtest(Class: unknown, name: unknown, options: unknown, ...rest: unknown[]): NodeTest;
  createHook(name: HookName, callback: unknown, options: unknown): unknown;
  runInAsyncScope(callback: (...args: unknown[]) => unknown, ...rest: unknown[]): unknown;
  start(): Promise<void>;
  run(args?: unknown): Promise<void>;
  postRun(...args: unknown[]): void;
  addReadySubtest(subtest: NodeTest): void;
  getRunArgs(): unknown;
  pass(): void;
  fail(error: unknown): void;
  diagnostic(message: unknown): void;
  log?(message: unknown): void;
  report(): void;
  isClearToSend(): boolean;
  applyFilters?(): void;
  computeInheritedHooks?(): void;
}

export type TestClasses = Record<'Test' | 'Suite', { prototype: NodeTest; new (options: object): NodeTest }>;

/** node:test's own files, and the one of them that goes from one test to the next. */
export const NODE_TEST_FILES = /^node:internal\/test_runner\//;
export const NODE_TEST_SCHEDULER = /^node:internal\/test_runner\/test$/;

export const isSuite = (test: NodeTest): boolean => test.reportedType === 'suite';
export const isRoot = (test: NodeTest): boolean => test.parent === null && test.hookType === undefined;

/** Node 20 fails a run for any failure outside a todo. Later ones go by their counts, where a skip comes first. */
export const skipHidesFailure = ({ parent }: NodeTest): boolean =>
  parent !== null && isRoot(parent) && parent.harness.success !== undefined;

/** From the outermost suite down to the test itself. */
export const lineageOf = (test: NodeTest): NodeTest[] =>
  test.parent ? [...lineageOf(test.parent), test] : [];

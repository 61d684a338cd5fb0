import type { Hazard } from './hazard.js';
import type { PlannedTest } from './job.js';
import type { Location, Part, SnapshotUse, Subtest, SuiteTemplate } from './results.js';

/** How a process ended: exactly one of the two is null. */
export interface ExitStatus {
  code: number | null;
  signal: string | null;
}

export function describeStatus({ code, signal }: ExitStatus): string {
  return signal === null ? `exited with code ${code}` : `was killed by ${signal}`;
}

export type Phase =
  'preload' | 'load' | 'beforeAll' | 'beforeEach' | 'body' | 'afterEach' | 'afterAll' | 'exit';

export interface SuiteName {
  name: string;
  titles: string[];
}

/** A stretch of a process's life that has an outcome. */
export type Subject =
  | { kind: 'load' }
  | { kind: 'exit' }
  | { kind: 'beforeAll'; suite: SuiteName; ids: string[] }
  | { kind: 'afterAll'; suite: SuiteName }
  /**
   * `alone`: its process runs no other test. `ownOutput`: it writes to a file of its own. `hasAfterAll`: one of its
   * suites has such a hook.
   */
  | { kind: 'test'; id: string; alone: boolean; ownOutput?: string; hasAfterAll?: true };

/** Times are milliseconds on the machine's monotonic clock. A timeout of 0 is none. */
export interface Deadline {
  phase: Phase;
  at: number;
  timeout: number;
  /** Where the hook is. */
  location?: Location | undefined;
}

/** What loading all of a mocha suite in one process has shown. */
export interface MochaSurvey {
  setUpFiles: string[];
  failedFiles: string[];
  /** A preload module exports `mochaGlobalSetup` or `mochaGlobalTeardown`. */
  hasGlobalFixtures: boolean;
}

export interface NativeFrame {
  library: string;
  /** Empty unless the library exports the function. */
  symbol: string;
  offset: number;
  /** It is in an addon, or in a library that one has brought. */
  isUsers?: true;
}

/** What an activity says of itself. */
export type ActivityRecord =
  | ({ type: 'begin'; subject: Subject; offset: number } & Deadline)
  | ({ type: 'phase' } & Deadline)
  | { type: 'part'; part: Part }
  | { type: 'warning'; message: string }
  | { type: 'property'; name: string; value: string }
  | { type: 'retries'; count: number }
  | { type: 'slow' }
  | { type: 'snapshot'; snapshot: SnapshotUse }
  /** The test's skip stands for a todo. */
  | { type: 'todo'; hasFailed: boolean }
  | { type: 'subtest'; index: number; hasEnded: boolean; subtest: Subtest }
  | { type: 'tmpDir'; path: string }
  | { type: 'end'; at: number; offset: number }
  | ({ type: 'exitCalled' } & Pick<Part, 'location' | 'stack'>);

/**
 * What the processes of a job append to its journal, one JSON line each. `key` names an activity
 * within the process `pid`, and `offset` is the size of the output file.
 */
export type JournalRecord =
  | { type: 'spawned'; pid: number; parent: number }
  /** A process that has passed needs no `offset`. For any other it says where its output ends. */
  | { type: 'reaped'; pid: number; status: ExitStatus; leftProcesses: boolean; offset?: number }
  /** `pid` could not get its memory back from `borrower`, and has ended. `status` is a code, or minus a signal. */
  | { type: 'spoilt'; pid: number; borrower: number; status: number }
  /** Where a process was when a signal came that is about to kill it. Either may be missing. */
  | { type: 'nativeStack'; pid: number; frames: NativeFrame[] }
  | ({ type: 'stack'; pid: number } & Pick<Part, 'location' | 'stack'>)
  /** A group that its parent has dealt with. */
  | { type: 'released'; pid: number }
  /** `idleLines` were picked, and are in no test or suite. */
  | {
      type: 'plan';
      tests: PlannedTest[];
      defined: number;
      only?: Location;
      templates: SuiteTemplate[];
      idleLines?: number[];
      survey?: MochaSurvey;
    }
  | (ActivityRecord & { pid: number; key: number })
  /** `ids` cannot fork; without them, nothing in the file can. */
  | { type: 'unsafe'; cause: Hazard; ids?: string[] }
  /** Something went threadsafe without the coordinator's help. */
  | { type: 'fallback'; cause: Hazard }
  /** These tests fail without running. */
  | { type: 'refused'; ids: string[]; message: string }
  /** The host waits for the coordinator to run these. */
  | { type: 'delegate'; ids: string[] }
  /** It is about to exit with that code. Any other end means that its teardown went wrong. */
  | { type: 'done'; pid: number; code: number };

export function describePhase(phase: Phase): string {
  if (phase === 'body') return 'the test body';
  if (phase === 'exit') return 'exit, after the tests';
  if (phase === 'load') return 'the load of the file';
  return phase === 'preload' ? 'the load of the preload modules' : `the ${phase} hook`;
}

export function describeTimeout(phase: Phase, timeout: number): string {
  return `It timed out after ${timeout} ms, during ${describePhase(phase)}.`;
}

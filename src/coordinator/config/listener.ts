import type {
  IterationInfo,
  IterationResult,
  Part,
  RunInfo,
  RunResult,
  SuiteInfo,
  SuiteResult,
  TestInfo,
  TestResult,
} from '../../common/protocol/results.js';

export interface FilePlan {
  file: string;
  iteration: number;
  /** The selected tests in running order, disabled ones included. Empty if the file did not load. */
  tests: TestInfo[];
}

export interface RunningTest extends TestInfo {
  iteration: number;
}

/** Something about the run that is no test's verdict, such as the reason for a change of style. */
export interface Notice {
  level: 'note' | 'warning' | 'error';
  message: string;
  file?: string;
}

/**
 * Hears the run, in the coordinator. Start events reach listeners in order, end events in reverse.
 * Files run in parallel, so the events of different files interleave. A method may return a promise,
 * which settles before the run ends.
 */
export interface Listener {
  /** Silences the reporter that would print by default. */
  replacesDefaultOutput?: boolean;
  onTestProgramStart?(run: RunInfo): unknown;
  onTestIterationStart?(iteration: IterationInfo): unknown;
  onEnvironmentsSetUpStart?(): unknown;
  onEnvironmentsSetUpEnd?(): unknown;
  /** Once for each file of the run in each iteration, as soon as it has loaded. */
  onFilePlanned?(plan: FilePlan): unknown;
  onTestSuiteStart?(suite: SuiteInfo): unknown;
  onTestStart?(test: RunningTest): unknown;
  /** In place of the start and end events. */
  onTestDisabled?(result: TestResult): unknown;
  onTestPartResult?(part: Part, test: RunningTest): unknown;
  onTestEnd?(result: TestResult): unknown;
  onTestSuiteEnd?(suite: SuiteResult): unknown;
  onEnvironmentsTearDownStart?(): unknown;
  onEnvironmentsTearDownEnd?(): unknown;
  onTestIterationEnd?(iteration: IterationResult): unknown;
  onTestProgramEnd?(run: RunResult): unknown;
  onNotice?(notice: Notice): unknown;
}

import type { Attempt, RunResult, TestResult } from '../../../common/protocol/results.js';
import type { Listener, Notice } from '../../config/listener.js';
import type { ReportOutput, Settings } from '../../config/settings.js';
import { originOf } from '../origin.js';
import { unreportedFailure } from '../run-failure.js';
import { withRelativeFrames } from '../text.js';
import { caseOf, type Report, SuiteCollector } from './report.js';
import { markUnfinished } from './unfinished.js';
import { isStream, writeReport } from './write.js';

/** Characters of output kept from all the tests that did not fail, which bounds memory and the file. */
const QUIET_OUTPUT_BUDGET = 8_000_000;
const OUTPUT_LEFT_OUT = '[left out: the report is at its limit for the output of tests that did not fail]\n';

function withRelativeStacks<T extends Attempt>(attempt: T, root: string): T {
  return { ...attempt, parts: attempt.parts.map((part) => withRelativeFrames(part, root)) };
}

/** Gathers a run into a report. `deliver` gives whether it can take a second one, should a pass turn into a failure. */
export function reportListener(settings: Settings, deliver: (report: Report) => boolean): Listener {
  const suites = new SuiteCollector();
  const seeds = new Map<number, number | undefined>();
  const notices = new Map<string, Notice>();
  let outputBudget = QUIET_OUTPUT_BUDGET;
  let hasFailure = false;
  let writtenAsPassed: RunResult | undefined;

  function storable(result: TestResult): TestResult {
    if (result.status === 'failed' || result.retried.length > 0) {
      const retried = result.retried.map((attempt) => withRelativeStacks(attempt, settings.root));
      return { ...withRelativeStacks(result, settings.root), retried };
    }
    const kept = result.parts.length > 0 ? withRelativeStacks(result, settings.root) : result;
    return result.output.length > outputBudget ? { ...kept, output: OUTPUT_LEFT_OUT } : kept;
  }

  function write(run: RunResult): void {
    writtenAsPassed = undefined;
    const failure = unreportedFailure(run, hasFailure, [...notices.values()]);
    if (failure) suites.addCase(caseOf(failure));
    const passed = !hasFailure && !failure;
    const canRepeat = deliver({
      ...run,
      origin: originOf(settings.root),
      passed,
      finished: run.interruptedBy === undefined,
      seed: settings.seed,
      rerunFlags: settings.rerunFlags,
      notices: [...notices.values()],
      suites: suites.list(),
    });
    if (passed && canRepeat) writtenAsPassed = run;
  }

  function onResult(result: TestResult): void {
    const stored = storable(result);
    const isNew = !suites.addCase(caseOf(stored, seeds.get(result.iteration)));
    if (result.status !== 'failed') {
      if (isNew) outputBudget = Math.max(0, outputBudget - stored.output.length);
      return;
    }
    hasFailure = true;
    // Another listener can still fail the run after this one has heard its end.
    if (writtenAsPassed) write(writtenAsPassed);
  }

  return {
    onTestIterationStart: ({ iteration, seed }) => void seeds.set(iteration, seed),
    onTestDisabled: onResult,
    onTestEnd: onResult,
    onTestSuiteEnd: (suite) => suites.addSuiteFacts(suite),
    onTestIterationEnd: ({ iteration }) => void seeds.delete(iteration),
    onNotice: (notice) => void notices.set(JSON.stringify(notice), notice),
    onTestProgramEnd: write,
  };
}

export function fileReporter(settings: Settings, output: ReportOutput): Listener {
  return {
    ...reportListener(settings, (report) => {
      writeReport(output, report);
      return !isStream(output.path);
    }),
    onTestProgramStart({ startedAt }) {
      const shard = settings.shard && { ...settings.shard, by: settings.shardBy, selection: '' };
      const message = 'The run has not finished: it is still going, or it was killed.';
      markUnfinished(
        output,
        message,
        { startedAt, shard, origin: originOf(settings.root) },
        output.path === settings.timings,
      );
    },
  };
}

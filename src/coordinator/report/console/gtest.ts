import type { IterationInfo, TestResult } from '../../../common/protocol/results.js';
import type { Listener, Notice } from '../../config/listener.js';
import type { Settings } from '../../config/settings.js';
import { unreportedFailure } from '../run-failure.js';
import { keyOf } from '../text.js';
import { GtestIteration } from './gtest-iteration.js';
import { elapsed, suiteLine, tagged, testBody, verdictLine, withoutTags } from './gtest-lines.js';
import { skipGuard } from './gtest-skip-guard.js';
import { noticeLines } from './notices.js';
import { RunningTests } from './running.js';
import { Tally } from './tally.js';

/** GoogleTest's last summary covers one iteration, and may be green after a failed one. */
function failureRates(settings: Settings, { failed }: Tally): string {
  if (settings.repeat === 1 || failed.size === 0) return '';
  const rates = [...failed.values()].map(({ result, runs, failedRuns }) =>
    tagged(settings, 'failed', result.id + (result.kind === 'test' ? `: ${failedRuns} of ${runs} runs` : '')),
  );
  return `\nFailures in all iterations:\n${rates.join('')}`;
}

export function gtestReporter(settings: Settings): Listener {
  const { brief, capture } = settings;
  const log = skipGuard(settings);
  const tally = new Tally(settings.repeat !== 1);
  const running = new RunningTests();
  const errors: Notice[] = [];
  /** Oldest first. Only the oldest prints, and the newest stays to the end, to take in late failures. */
  const iterations = new Map<number, GtestIteration>();
  let newest: GtestIteration | undefined;
  let fileCount = 0;
  let ended = false;

  function advance(): void {
    for (const [index, iteration] of iterations) {
      log.print(iteration.take());
      if (iteration.durationMs === undefined || iteration === newest) return;
      log.print(iteration.summary());
      iterations.delete(index);
    }
  }

  const find = (index?: number) => (index === undefined ? newest : (iterations.get(index) ?? newest));

  function add(text: string, index?: number, suiteKey?: string): void {
    const iteration = find(index);
    if (iteration) iteration.add(text, suiteKey);
    else log.print(text);
    advance();
  }

  function startIteration(info: IterationInfo): void {
    newest = new GtestIteration(settings, info, fileCount);
    iterations.set(info.iteration, newest);
    advance();
  }

  /** Under --no-capture the first line went out before the test's output did. */
  function showResult(result: TestResult, started: boolean): void {
    find(result.iteration)?.count(result);
    if (brief && result.status !== 'failed' && !result.flaky && result.warnings.length === 0) return;
    const start = started || brief ? '' : tagged(settings, 'run', result.id);
    const text = start + testBody(settings, result) + verdictLine(settings, result);
    add(text, result.iteration, keyOf(result.file, result.suite));
  }

  function conclude(passed: boolean): void {
    ended = true;
    log.print((newest?.summary() ?? '') + failureRates(settings, tally));
    log.end(passed);
  }

  const announce = (text: string) => () => {
    if (!brief) add(tagged(settings, 'rule', text));
  };

  return {
    onTestProgramStart({ files }) {
      fileCount = files.length;
    },
    onTestIterationStart: startIteration,
    onEnvironmentsSetUpStart: announce('Global test environment set-up.'),
    onEnvironmentsTearDownStart: announce('Global test environment tear-down'),
    onFilePlanned(plan) {
      find(plan.iteration)?.plan(plan);
      advance();
    },
    onTestSuiteStart(suite) {
      if (brief || suite.testCount === 0) return;
      const key = keyOf(suite.file, suite.name);
      if (capture) find(suite.iteration)?.openSuite(key);
      const param = suite.typeParam === undefined ? '' : `, where TypeParam = ${suite.typeParam}`;
      add(suiteLine(settings, suite, param), suite.iteration, key);
    },
    onTestStart(test) {
      running.add(test);
      if (!capture && !brief) add(tagged(settings, 'run', test.id), test.iteration);
    },
    onTestDisabled(result) {
      find(result.iteration)?.count(result);
      if (!brief)
        add(tagged(settings, 'disabled', result.id), result.iteration, keyOf(result.file, result.suite));
    },
    onTestEnd(result) {
      running.delete(result);
      tally.add(result);
      showResult(result, !capture);
      // A listener failed on hearing of the end. The log still has to end with the verdict.
      if (ended) conclude(false);
    },
    onTestSuiteEnd(suite) {
      if (brief || suite.testCount === 0) return;
      const key = keyOf(suite.file, suite.name);
      const closing = `${suiteLine(settings, suite, elapsed(settings, suite.durationMs, ' total'))}\n`;
      if (settings.printTime) add(closing, suite.iteration, key);
      find(suite.iteration)?.closeSuite(key);
      advance();
    },
    onTestIterationEnd({ iteration, durationMs }) {
      const finished = find(iteration);
      if (finished) finished.durationMs = durationMs;
      advance();
    },
    onNotice(notice) {
      if (notice.level === 'error') errors.push(notice);
      add(withoutTags(`${noticeLines(notice).join('\n')}\n`));
    },
    onTestProgramEnd(run) {
      const failure = unreportedFailure(run, tally.counts.failed > 0, errors);
      if (!newest && (failure || tally.counts.failed > 0)) startIteration({ iteration: 0 });
      for (const iteration of iterations.values()) iteration.durationMs ??= run.durationMs;
      for (const { test } of running.list()) add(`${withoutTags(test.id)} was still running.\n`);
      if (failure) showResult({ ...failure, iteration: -1 }, false);
      advance();
      conclude(!failure && tally.counts.failed === 0);
    },
  };
}

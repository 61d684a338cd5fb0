import { countOf } from '../../../common/print/print.js';
import type { RunResult, TestResult } from '../../../common/protocol/results.js';
import type { Listener } from '../../config/listener.js';
import type { Settings } from '../../config/settings.js';
import { detailPlacer } from './detail-placer.js';
import { failureDetails, fullTitleOf, headline, subtestLines, type View, warningLines } from './details.js';
import { noticeLines } from './notices.js';
import { flush, printLines } from './output.js';
import { painter } from './paint.js';
import { canShowProgress, showProgress } from './progress.js';
import { RunningTests } from './running.js';
import { type Summary, summaryLines, verdictLine } from './summary.js';
import { Tally } from './tally.js';

function remarksOn(run: RunResult, { subtests }: Tally, { repeat, seed }: Settings): string[] {
  return [
    ...(subtests > 0 ? [`with ${countOf(subtests, 'subtest')}`] : []),
    ...(run.shard ? [`shard ${run.shard.index} of ${run.shard.total}`] : []),
    ...(repeat === 1 ? [] : [countOf(run.iterations, 'iteration')]),
    ...(seed === undefined ? [] : [`seed ${seed}`]),
  ];
}

export function prettyReporter(settings: Settings): Listener {
  const paint = painter(settings.color);
  const view: View = { paint, root: settings.root, showsOutput: settings.capture, showsCode: true };
  const repeats = settings.repeat !== 1;
  const tally = new Tally(repeats);
  const running = new RunningTests();
  const timesWarned = new Map<string, number>();
  const seeds = new Map<number, number | undefined>();
  const detailsNow = detailPlacer(settings, tally);
  const progress = { files: 0, plans: 0, tests: 0, results: 0, environments: '' };
  let stopProgress: (() => void) | undefined;
  let atParagraphStart = true;
  let summary: Summary | undefined;

  function show(lines: string[]): void {
    if (lines.length === 0) return;
    printLines(lines);
    atParagraphStart = lines.at(-1) === '';
    if (!settings.capture) flush();
  }

  function stage(): string {
    const { files, plans, tests, results, environments } = progress;
    const more = plans < files * settings.repeat || settings.repeat < 0 ? '+' : '';
    return environments || `${results} of ${tests}${more}`;
  }

  function isNewWarning(warning: string): boolean {
    const earlier = timesWarned.get(warning) ?? 0;
    timesWarned.set(warning, earlier + 1);
    return earlier === 0;
  }

  function repeatedWarnings(): string[] {
    const repeated = [...timesWarned].filter(([, times]) => times > 1);
    return repeated.flatMap(([message, times]) =>
      noticeLines({ level: 'warning', message: `${times} times in all: ${message.split('\n')[0]}` }, paint),
    );
  }

  function onResult(result: TestResult): void {
    running.delete(result);
    tally.add(result, seeds.get(result.iteration));
    if (result.kind === 'test') progress.results++;
    if (summary) {
      // A listener failed on hearing of the end. The last line still has to be the verdict.
      const verdict = verdictLine({ ...summary, verdict: 'FAILED' }, paint);
      show(['', headline(result, paint), ...failureDetails(result, view), verdict]);
      flush();
      return;
    }
    const warnings = result.warnings.filter(isNewWarning);
    const notable = result.status === 'failed' || result.flaky || warnings.length > 0;
    const abandoned = settings.failFast && tally.counts.failed > 0 && result.status === 'skipped';
    if (!notable && (settings.brief || result.iteration > 0 || abandoned)) return;
    const iteration = repeats && notable ? paint('dim', ` in iteration ${result.iteration + 1}`) : '';
    const details = detailsNow(result, failureDetails(result, view));
    show([
      headline(result, paint) + iteration,
      ...subtestLines(result, paint),
      ...warningLines(warnings, paint),
      ...details,
    ]);
  }

  function advice(run: RunResult): string[] {
    if (run.interruptedBy) {
      const names = running.list().map(({ test }) => `    ${fullTitleOf(test, paint)}`);
      return [`Interrupted by ${run.interruptedBy}${names.length > 0 ? ' while running:' : '.'}`, ...names];
    }
    if (settings.diagnose || ![...tally.failed.values()].some(({ result }) => result.kind === 'test'))
      return [];
    return [paint('dim', 'To learn whether a failure depends on an earlier test, add --diagnose.')];
  }

  const during = (activity: string) => () => {
    progress.environments = activity;
  };

  return {
    onTestProgramStart({ files }) {
      progress.files = files.length;
      if (canShowProgress(settings)) stopProgress = showProgress(tally.counts, running, stage, paint);
    },
    onTestIterationStart({ iteration, seed }) {
      seeds.set(iteration, seed);
      if (!repeats || settings.brief) return;
      const total = settings.repeat > 0 ? ` of ${settings.repeat}` : '';
      show([paint('dim', `Iteration ${iteration + 1}${total}${seed === undefined ? '' : `, seed ${seed}`}`)]);
    },
    onEnvironmentsSetUpStart: during('Setting up environments'),
    onEnvironmentsSetUpEnd: during(''),
    onEnvironmentsTearDownStart: during('Tearing down environments'),
    onEnvironmentsTearDownEnd: during(''),
    onFilePlanned({ tests }) {
      progress.plans++;
      progress.tests += tests.length;
    },
    onTestStart: (test) => running.add(test),
    onTestDisabled: onResult,
    onTestEnd: onResult,
    onTestIterationEnd: ({ iteration }) => void seeds.delete(iteration),
    onNotice: (notice) => show(noticeLines(notice, paint)),
    onTestProgramEnd(run) {
      stopProgress?.();
      show(repeatedWarnings());
      const passed = run.passed && tally.counts.failed === 0;
      summary = {
        verdict: run.interruptedBy ? 'INTERRUPTED' : passed ? 'PASSED' : 'FAILED',
        counts: tally.counts,
        failed: [...tally.failed.values()],
        flaky: [...tally.flaky.values()],
        repeats,
        rerunFlags: settings.rerunFlags,
        durationMs: run.durationMs,
        remarks: remarksOn(run, tally, settings),
        advice: advice(run),
      };
      show([...(atParagraphStart ? [] : ['']), ...summaryLines(summary, paint)]);
      flush();
    },
  };
}

import { inertLine, inertLines } from '../../../common/print/inert.js';
import type { Subtest, TestResult } from '../../../common/protocol/results.js';
import type { Listener, Notice } from '../../config/listener.js';
import type { Settings } from '../../config/settings.js';
import { unreportedFailure } from '../run-failure.js';
import { failuresOf, messageWithStack, placeOf, skipOf, withRelativeFrames } from '../text.js';
import { noticeLines } from './notices.js';
import { flush, printLines } from './output.js';
import { Tally } from './tally.js';

/** An unescaped `#` would start a directive, which can turn a failure into a skip. */
function escapeDescription(text: string): string {
  return inertLine(text).replace(/[\\#]/g, '\\$&');
}

function yamlField(key: string, text: string | undefined): string[] {
  if (!text) return [];
  const lines = inertLines(text.replace(/[\p{Cs}\ufeff\ufffe\uffff]/gu, '\ufffd'));
  // A block takes its indentation from its first line, and Perl's reader knows no way to state it.
  const fitsBlock = lines.length > 1 && /^\S/.test(lines[0] ?? '');
  if (!fitsBlock) return [`  ${key}: ${JSON.stringify(lines.join('\n'))}`];
  return [`  ${key}: |`, ...lines.map((line) => `    ${line}`)];
}

function diagnostics(result: TestResult, { root, capture, repeat }: Settings): string[] {
  const failures = failuresOf(result).map((part) =>
    [placeOf(result, part), messageWithStack(withRelativeFrames(part, root))].filter(Boolean).join('\n'),
  );
  if (failures.length === 0 && !result.flaky && result.warnings.length === 0) return [];
  return [
    '  ---',
    ...yamlField('message', failures.join('\n\n')),
    ...yamlField('file', result.file),
    ...yamlField('type_param', result.typeParam),
    ...yamlField('value_param', result.valueParam),
    `  duration_ms: ${Math.round(result.durationMs)}`,
    ...(repeat === 1 ? [] : [`  iteration: ${result.iteration + 1}`]),
    ...(result.retried.length > 0 ? [`  attempts: ${result.retried.length + 1}`] : []),
    ...(result.flaky ? ['  flaky: true'] : []),
    ...yamlField('warnings', result.warnings.join('\n')),
    ...yamlField('output', capture && failures.length > 0 ? result.output : ''),
    '  ...',
  ];
}

function directive(result: TestResult): string {
  if (result.status === 'todo') return ' # TODO';
  const reason = result.status === 'disabled' ? 'disabled' : skipOf(result)?.message;
  return reason === undefined ? '' : ` # SKIP ${escapeDescription(reason)}`.trimEnd();
}

const verdictOf = ({ status, failedAsTodo }: TestResult | Subtest): string =>
  status === 'failed' || failedAsTodo ? 'not ok' : 'ok';

/** A stream of their own, which TAP puts before their parent's point. */
function subtestLines({ id, subtests = [] }: TestResult): string[] {
  const directives = { passed: '', failed: '', skipped: ' # SKIP', todo: ' # TODO' };
  const points = subtests.map(
    (subtest, index) =>
      `    ${verdictOf(subtest)} ${index + 1} - ${escapeDescription(subtest.titles.join(' › '))}${directives[subtest.status]}`,
  );
  return points.length > 0
    ? [`# Subtest: ${escapeDescription(id)}`, ...points, `    1..${points.length}`]
    : [];
}

export function tapReporter(settings: Settings): Listener {
  const tally = new Tally(settings.repeat !== 1);
  const errors: Notice[] = [];
  let points = 0;
  let started = false;
  let ended = false;

  function show(lines: string[]): void {
    // A notice may come before the run starts, and the version has to be the first line.
    printLines(started ? lines : ['TAP version 13', ...lines]);
    started = true;
    if (!settings.capture) flush();
  }

  function onResult(result: TestResult): void {
    if (ended) {
      // A listener failed on hearing of the end, and no test point may follow the plan.
      show([`Bail out! ${inertLine(failuresOf(result)[0]?.message ?? result.id)}`]);
      flush();
      return;
    }
    tally.add(result);
    const point = `${verdictOf(result)} ${++points} - ${escapeDescription(result.id)}${directive(result)}`;
    show([...subtestLines(result), point, ...diagnostics(result, settings)]);
  }

  return {
    onTestProgramStart: () => show([]),
    onTestIterationStart({ iteration, seed }) {
      if (seed !== undefined) show([`# Iteration ${iteration + 1} has seed ${seed}`]);
    },
    onTestDisabled: onResult,
    onTestEnd: onResult,
    onNotice(notice) {
      if (notice.level === 'error') errors.push(notice);
      show(noticeLines(notice).map((line) => `# ${line}`));
    },
    onTestProgramEnd(run) {
      const rates = [...tally.failed.values()]
        .filter(({ result }) => settings.repeat !== 1 && result.kind === 'test')
        .map(({ result, runs, failedRuns }) => `# ${result.id} failed ${failedRuns} of ${runs} runs`);
      const failure = unreportedFailure(run, tally.counts.failed > 0, errors);
      if (failure) onResult(failure);
      const counts = Object.entries(tally.counts).map(([outcome, count]) => `# ${outcome} ${count}`);
      show([`1..${points}`, ...counts, ...rates]);
      ended = true;
      flush();
    },
  };
}

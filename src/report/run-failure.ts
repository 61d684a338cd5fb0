import type { Notice } from '../config/listener.js';
import type { RunResult, TestResult } from '../protocol/results.js';

/** A failed case for what went wrong with the run as a whole. Most readers of a report look at cases only. */
export function runFailure(name: string, title: string, message: string): TestResult {
  return {
    id: `deathtest.${name}`,
    suite: 'deathtest',
    name,
    title,
    suiteTitles: [],
    file: '',
    line: 0,
    kind: 'run',
    status: 'failed',
    iteration: 0,
    startedAt: Date.now(),
    durationMs: 0,
    parts: [{ type: 'fatalFailure', message }],
    output: '',
    warnings: [],
    properties: {},
    retried: [],
    flaky: false,
  };
}

/** The case to add so that a failed or unfinished run does not read as green, if its results do not say it. */
export function unreportedFailure(
  run: Pick<RunResult, 'passed' | 'interruptedBy'>,
  hasFailedCase: boolean,
  notices: Notice[],
): TestResult | undefined {
  if (run.interruptedBy) {
    const message = `The run was interrupted by ${run.interruptedBy}. Tests that had not finished have no result.`;
    return runFailure('Unfinished', 'unfinished run', message);
  }
  if (run.passed || hasFailedCase) return undefined;
  const causes = notices.filter(({ level }) => level === 'error').map(({ message }) => message);
  return runFailure('Failed', 'failed run', causes.join('\n') || 'The run failed outside any test.');
}

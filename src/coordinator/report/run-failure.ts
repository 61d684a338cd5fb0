import type { Part, RunResult, TestResult } from '../../common/protocol/results.js';
import type { Notice } from '../config/listener.js';
import { failedCase } from './failed-case.js';

/** A failed case for what went wrong with the run as a whole. Most readers of a report look at cases only. */
export function runFailure(name: string, title: string, message: string): TestResult {
  const parts: Part[] = [{ type: 'fatalFailure', message }];
  return failedCase('run', { suite: 'deathtest', name, title }, '', 0, { parts, line: 0 });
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

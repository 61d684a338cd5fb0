// A program that reports its failure by setting process.exitCode would do so in vain in a test.
import type { Activity } from './activity.js';

let reported: unknown;

/** `culprit` is named in the warning. */
export function warnOfExitCode(activity: Activity, culprit: string): void {
  const { exitCode } = process;
  if (exitCode === reported) return;
  reported = exitCode;
  if (!exitCode || exitCode === '0') return;
  activity.warn(
    `process.exitCode was left at ${exitCode} by ${culprit}, which does not fail it. ` +
      'Check it with expect.exit, or assert on it and set it back to undefined.',
  );
}

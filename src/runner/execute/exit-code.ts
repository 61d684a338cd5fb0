// A program that reports its failure by setting process.exitCode would do so in vain in a test.
import type { Activity } from './activity.js';
import { imitatedRunner } from './imitated-runner.js';

let reported: unknown;
let lastCulprit = '';

const isFailing = (exitCode: unknown): boolean => Boolean(exitCode) && exitCode !== '0';
const endsAsNodeTest = ({ context, subject }: Activity): boolean =>
  imitatedRunner(context) === 'node:test' && !(subject.kind === 'test' && subject.alone);

/** `culprit` is named in the warning. */
export function warnOfExitCode(activity: Activity, culprit: string): void {
  const { exitCode } = process;
  if (exitCode === reported) return;
  reported = exitCode;
  lastCulprit = culprit === 'the test' && activity.test ? `the test ${activity.test.info.id}` : culprit;
  if (!isFailing(exitCode) || endsAsNodeTest(activity)) return;
  activity.warn(
    `process.exitCode was left at ${exitCode} by ${culprit}, which does not fail it. ` +
      'Check it with expect.exit, or assert on it and set it back to undefined.',
  );
}

/** For the end of the process, since until then a later test or hook may set the code back. */
export function failOnExitCode(activity: Activity): void {
  const { exitCode } = process;
  if (!isFailing(exitCode) || !endsAsNodeTest(activity)) return;
  const culprit = exitCode === reported ? lastCulprit : 'work that went on after the tests';
  activity.record({
    type: 'fatalFailure',
    message: `process.exitCode was left at ${exitCode} by ${culprit}, which fails the file, as under node --test.`,
  });
}

// In the worker that goes on with a file: what the crashes of earlier ones mean for its suites and tests.
import type { Crash } from './records.js';

export const OTHER_TESTS =
  'After that, the file defined other tests than before, so the rest of it cannot be run. Give tests names that do not change.';

export const crashesOf = (crashes: Crash[], id: string): Crash[] =>
  crashes.filter(({ suspects }) => suspects.length === 1 && suspects[0]?.id === id);

/** The rest of such a file runs one test at a time, which shows the culprit. */
export const isAmbiguous = ({ suspects }: Crash): boolean => suspects.length > 1;

/** The failures of a file in which tests have crashed side by side, and then not alone. */
export function describeUnexplained(crashes: Crash[]): string[] {
  return crashes
    .filter(isAmbiguous)
    .filter(({ suspects }) => suspects.every(({ id }) => crashesOf(crashes, id).length === 0))
    .map(({ message }) => `${message}\nNone of them crashed when they were run again, one at a time.`);
}

/** Tells whether two workers have found the same tests, since results are carried over by position. */
export function digestOfNames(names: string[]): string {
  return process
    .getBuiltinModule('node:crypto')
    .createHash('sha256')
    .update(JSON.stringify(names))
    .digest('hex');
}

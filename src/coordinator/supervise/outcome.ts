import type { Deadline, Subject } from '../../common/protocol/journal.js';
import {
  isFailure,
  type Location,
  type Part,
  type SnapshotUse,
  type Subtest,
  type TestResult,
} from '../../common/protocol/results.js';

/** More than this from one test is a loop that has gone wrong. */
const MAX_PARTS = 1000;
const MAX_WARNINGS = 100;

/** What an outcome passes on to its test's result as it is. */
type Recorded =
  | 'parts'
  | 'warnings'
  | 'properties'
  | 'output'
  | 'startedAt'
  | 'durationMs'
  | 'slow'
  | 'subtests'
  | 'failedAsTodo';

/** What became of one activity of a test process. */
export interface Outcome extends Pick<TestResult, Recorded> {
  subject: Subject;
  /** Where its last hook is. */
  location?: Location | undefined;
  /** As `this.retries` set it. */
  retries?: number;
  isTodo?: boolean;
  snapshots?: SnapshotUse[];
  /** The last that it was given. */
  deadline?: Deadline;
  /** Its process ended while it ran beside other tests, any of which may have been the cause. */
  uncertain?: boolean;
}

/** An outcome in the making. */
export interface OpenActivity extends Outcome {
  key: number;
  deadline: Deadline;
  began: number;
  offset: number;
  tmpDir?: string;
  /** The positions of the subtests that have not ended. */
  runningSubtests?: Set<number>;
}

export const fatal = (message: string, location?: Location): Part => ({
  type: 'fatalFailure',
  message,
  location,
});

export const hasFailed = ({ parts }: Pick<Outcome, 'parts'>): boolean => parts.some(isFailure);

export function emptyOutcome(subject: Subject, parts: Part[] = []): Outcome {
  return { subject, parts, warnings: [], properties: {}, output: '', startedAt: Date.now(), durationMs: 0 };
}

/** A test that has replaced built-ins can make a part of any shape, and reporters count on its type. */
export function wellFormed({ type, message, location, stack }: Part): Part {
  const hasPlace = typeof location?.file === 'string' && typeof location.line === 'number';
  return {
    type,
    message: String(message),
    location: hasPlace ? location : undefined,
    stack: Array.isArray(stack) ? stack.map(String) : undefined,
  };
}

export function addPart({ parts }: Outcome, part: Part): void {
  if (parts.length < MAX_PARTS) parts.push(part);
  // What follows is left out, but never the fact that it failed or skipped.
  else if (part.type === 'skip' && !parts.some(({ type }) => type === 'skip')) parts.push(part);
  else if (isFailure(part) && !parts.slice(MAX_PARTS).some(isFailure)) {
    parts.push({
      ...part,
      message: `${part.message}\n(Failures after the first ${MAX_PARTS} results are left out.)`,
    });
  }
}

export function addWarning({ warnings }: Outcome, message: string): void {
  if (warnings.length < MAX_WARNINGS) warnings.push(message);
  else if (warnings.length === MAX_WARNINGS)
    warnings.push(`Warnings after the first ${MAX_WARNINGS} are left out.`);
}

export function addSnapshot(outcome: Outcome, snapshot: SnapshotUse): void {
  outcome.snapshots ??= [];
  outcome.snapshots.push(snapshot);
}

export function addSubtest(activity: OpenActivity, index: number, subtest: Subtest, hasEnded: boolean): void {
  activity.subtests ??= [];
  activity.subtests[index] = subtest;
  activity.runningSubtests ??= new Set();
  activity.runningSubtests[hasEnded ? 'delete' : 'add'](index);
}

/** A crash or a timeout is the last failure, and says nothing yet of the subtest that it cut short. */
export function nameRunningSubtest({ parts, subtests, runningSubtests = new Set() }: OpenActivity): void {
  const subtest = subtests?.[[...runningSubtests].at(-1) ?? -1];
  const last = parts.findLast(isFailure);
  if (subtest && last) last.message += `\nThe subtest "${subtest.titles.join(' › ')}" was running.`;
}

// --diagnose: finds the earlier test that a failed one needs, or that pollutes it.

import type { TestInfo, TestResult } from '../../common/protocol/results.js';
import type { TestSettings } from '../../common/protocol/settings.js';
import type { Notice } from '../config/listener.js';
import { Events } from './events.js';
import type { FileTask } from './file-results.js';
import { type FileContext, FileRun } from './file-run.js';

export interface Suspect {
  task: FileTask;
  test: TestInfo;
  /** The tests that ran before it in its file. */
  predecessors: TestInfo[];
}

const label = ({ id, file, line }: TestInfo): string => `${id} (${file}:${line})`;

/** Runs the test after the first `count` of its predecessors, by default all in one process. */
async function passesAfter(
  count: number,
  { task, test, predecessors }: Suspect,
  context: FileContext,
  way: Partial<TestSettings> = { isolation: 'file' },
): Promise<boolean> {
  let passed = false;
  const onTestEnd = (result: TestResult): void => {
    if (result.id === test.id) passed = result.status === 'passed';
  };
  const settings = { ...context.settings, ...way, retries: 0, failFast: false, forbidOnly: false };
  const events = new Events([{ onTestEnd }], settings.runRoot, 0);
  const ids = [...predecessors.slice(0, count), test].map(({ id }) => id);
  await new FileRun(
    { settings, events, runner: context.runner, insteadOfRunning: () => undefined },
    { ...task, ids },
  ).run();
  return passed;
}

/** The predecessor with which the verdict turns from what it is alone. */
async function bisect(suspect: Suspect, context: FileContext, passesAlone: boolean): Promise<TestInfo> {
  let same = 0;
  let turned = suspect.predecessors.length;
  while (turned - same > 1) {
    const middle = (same + turned) >> 1;
    if ((await passesAfter(middle, suspect, context)) === passesAlone) same = middle;
    else turned = middle;
  }
  return suspect.predecessors[turned - 1] as TestInfo;
}

/** For a test whose verdict is the same alone and in a shared process: whether a process for each test is the cause. */
async function blameSetUpState(
  suspect: Suspect,
  context: FileContext,
  passesShared: boolean,
): Promise<string | undefined> {
  const { test, predecessors } = suspect;
  const passesWith = (way: Partial<TestSettings>): Promise<boolean> =>
    passesAfter(predecessors.length, suspect, context, way);
  if (passesShared && (context.settings.isolation === 'file' || (await passesWith({})))) return undefined;
  const forks = context.settings.style !== 'threadsafe' && !context.runner.forkObstacle;
  if (forks && (await passesWith({ style: 'threadsafe' }))) {
    if (!(await passesAfter(0, suspect, context, {}))) {
      return (
        `${test.id} fails in a fork, even alone, and passes in a new process. Something that was kept at load or in beforeAll, such as ` +
        "process.pid, does not hold in a fork. Get it in the test or in beforeEach, or give the suite { style: 'threadsafe' }."
      );
    }
    return (
      `${test.id} fails in the fast style and passes in the threadsafe one, so the cause is state that forks share. A generator ` +
      "that was seeded at load or in beforeAll gives every test the same values. Seed it in beforeEach, or give the suite { style: 'threadsafe' }."
    );
  }
  if (!passesShared) return undefined;
  return (
    `${test.id} passes alone and in a shared process, and fails when each test starts from the same set-up. A generator with a ` +
    "fixed seed gives every test the same values. Seed it in beforeEach from currentTest().id, or give the suite { isolation: 'file' }."
  );
}

async function explain(suspect: Suspect, context: FileContext): Promise<string> {
  const { test, predecessors } = suspect;
  const alone = await passesAfter(0, suspect, context);
  const together =
    predecessors.length === 0 ? alone : await passesAfter(predecessors.length, suspect, context);
  const sharedState = alone === together ? await blameSetUpState(suspect, context, alone) : undefined;
  if (sharedState) return sharedState;
  if (!alone && !together)
    return `${test.id} fails alone and after the tests before it, so order is not the cause.`;
  if (alone && together)
    return `${test.id} passed when it ran again, alone and after the tests before it. It may be flaky.`;
  return blameEarlierTests(suspect, context, alone);
}

/** Bisection finds only the last of the tests that matter, so that one is tried without the others. */
async function blameEarlierTests(suspect: Suspect, context: FileContext, alone: boolean): Promise<string> {
  const { test, predecessors } = suspect;
  const last = await bisect(suspect, context, alone);
  const culprit = label(last);
  const isEnough =
    last === predecessors[0] ||
    (await passesAfter(1, { ...suspect, predecessors: [last] }, context)) !== alone;
  if (!isEnough) {
    return alone
      ? `${test.id} passes alone, and is polluted by earlier tests together. It fails after all those up to ${culprit}, and passes after that one alone. Undo their changes in afterEach, or use --isolation=test.`
      : `${test.id} needs earlier tests. It passes in one process after all those up to ${culprit}, and fails after that one alone. Move what it needs into a hook, or give the suite { isolation: 'file' }.`;
  }
  return alone
    ? `${test.id} passes alone, and is polluted by ${culprit}. Undo that test's changes in afterEach, or use --isolation=test.`
    : `${test.id} needs the earlier test ${culprit}, and passes after it in one process. Move what it needs into a hook, or give the suite { isolation: 'file' }.`;
}

export async function diagnose(suspect: Suspect, context: FileContext): Promise<Notice> {
  return { level: 'note', file: suspect.task.file, message: `Diagnosis: ${await explain(suspect, context)}` };
}

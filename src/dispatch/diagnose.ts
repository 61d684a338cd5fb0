// --diagnose: finds the earlier test that a failed one needs, or that pollutes it.
import type { Notice } from '../config/listener.js';
import type { TestInfo, TestResult } from '../protocol/results.js';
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

/** Runs the test after the first `count` of its predecessors, all in one process. */
async function passesAfter(
  count: number,
  { task, test, predecessors }: Suspect,
  context: FileContext,
): Promise<boolean> {
  let passed = false;
  const onTestEnd = (result: TestResult): void => {
    if (result.id === test.id) passed = result.status === 'passed';
  };
  const oneProcess = { isolation: 'file', retries: 0, failFast: false, forbidOnly: false } as const;
  const settings = { ...context.settings, ...oneProcess };
  const events = new Events([{ onTestEnd }], settings.root, 0);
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

async function explain(suspect: Suspect, context: FileContext): Promise<string> {
  const { test, predecessors } = suspect;
  const alone = await passesAfter(0, suspect, context);
  const together =
    predecessors.length === 0 ? alone : await passesAfter(predecessors.length, suspect, context);
  if (!alone && !together)
    return `${test.id} fails alone and after the tests before it, so order is not the cause.`;
  if (alone && together)
    return `${test.id} passed when it ran again, alone and after the tests before it. It may be flaky.`;
  const culprit = label(await bisect(suspect, context, alone));
  return alone
    ? `${test.id} passes alone, and is polluted by ${culprit}. Undo that test's changes in afterEach, or use --isolation=test.`
    : `${test.id} needs the earlier test ${culprit}, and passes after it in one process. Move what it needs into a hook, or give the suite { isolation: 'file' }.`;
}

export async function diagnose(suspect: Suspect, context: FileContext): Promise<Notice> {
  return { level: 'note', file: suspect.task.file, message: `Diagnosis: ${await explain(suspect, context)}` };
}

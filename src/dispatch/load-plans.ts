// A pass that only loads the files: for a listing, for shards, and to learn whether environments are needed.
import type { TestInfo, TestResult } from '../protocol/results.js';
import type { TestSettings } from '../protocol/settings.js';
import type { JobRunner } from '../supervise/job-runner.js';
import { Events } from './events.js';
import { FileRun, type Plan } from './file-run.js';
import { inLanes } from './in-parallel.js';

export interface Survey {
  /** By file, in the order of `files`. A file that failed to load has none. */
  plans: Map<string, Plan>;
  failures: TestResult[];
}

export async function survey(
  files: string[],
  lanes: number,
  runner: JobRunner,
  settings: TestSettings,
): Promise<Survey> {
  const found = new Map<string, Plan>();
  const failures: TestResult[] = [];
  const events = new Events(
    [{ onTestEnd: (result) => failures.push(result) }],
    settings.root,
    settings.stackTraceDepth,
  );
  const context = {
    settings: { ...settings, forbidOnly: false },
    runner,
    events,
    insteadOfRunning: () => undefined,
    onPlan: (file: string, plan: Plan) => void found.set(file, plan),
  };
  await inLanes(lanes, files, (file) => new FileRun(context, { file, iteration: 0 }).run(true));
  const plans = new Map(
    files.flatMap((file) => (found.has(file) ? [[file, found.get(file) as Plan] as const] : [])),
  );
  return { plans, failures: failures.filter(({ file }) => !plans.has(file)) };
}

export function testsOf({ plans }: Survey): TestInfo[] {
  return [...plans.values()].flatMap(({ tests }) => tests.map(({ info }) => info));
}

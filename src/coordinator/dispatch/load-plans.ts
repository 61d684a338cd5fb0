// A pass that only loads the files: for a listing, for shards, and to learn whether environments are needed.
import type { TestInfo, TestResult } from '../../common/protocol/results.js';
import { Events } from './events.js';
import type { Plan } from './file-results.js';
import { FileRun } from './file-run.js';
import { inParallel } from './in-parallel.js';
import type { RunContext } from './run-context.js';

export interface LoadedPlans {
  /** By file, in the order of `files`. A file that failed to load has none. */
  plans: Map<string, Plan>;
  failures: TestResult[];
}

export async function loadPlans({ settings, files, resources }: RunContext): Promise<LoadedPlans> {
  resources.expectFiles(files);
  const found = new Map<string, Plan>();
  const failures: TestResult[] = [];
  const onTestEnd = (result: TestResult): number => failures.push(result);
  const events = new Events([{ onTestEnd }], settings.root, settings.stackTraceDepth);
  const context = {
    settings: { ...resources.testSettings, forbidOnly: false },
    runner: resources.runner,
    events,
    insteadOfRunning: () => undefined,
    onPlan: (file: string, plan: Plan) => void found.set(file, plan),
  };
  await inParallel(settings.jobs, files, (file) => new FileRun(context, { file, iteration: 0 }).run(true));
  const plans = new Map(
    files.flatMap((file) => (found.has(file) ? [[file, found.get(file) as Plan] as const] : [])),
  );
  return { plans, failures: failures.filter(({ file }) => !plans.has(file)) };
}

export function testsOf({ plans }: LoadedPlans): TestInfo[] {
  return [...plans.values()].flatMap(({ tests }) => tests.map(({ info }) => info));
}

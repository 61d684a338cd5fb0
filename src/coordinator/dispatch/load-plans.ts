// A pass that only loads the files: for a listing, for shards, and to learn whether environments are needed.
import type { TestInfo, TestResult } from '../../common/protocol/results.js';
import type { TestSettings } from '../../common/protocol/settings.js';
import { Events } from './events.js';
import type { Plan } from './file-results.js';
import { type FileContext, FileRun } from './file-run.js';
import type { RunContext } from './run-context.js';

export interface LoadedPlans {
  /** By file, in the order of `files`. A file that failed to load has none. */
  plans: Map<string, Plan>;
  failures: TestResult[];
}

/** Loads one file, and runs none of its tests. */
export async function listFile(
  { settings, resources }: RunContext,
  file: string,
  changes: Partial<TestSettings> = {},
): Promise<{ plan?: Plan; failures: TestResult[] }> {
  const found: { plan?: Plan; failures: TestResult[] } = { failures: [] };
  const onTestEnd = (result: TestResult): number => found.failures.push(result);
  const { runner, settings: testSettings } = resources.forFile(file);
  const context: FileContext = {
    settings: { ...testSettings, ...changes, forbidOnly: false },
    runner,
    events: new Events([{ onTestEnd }], settings.root, settings.stackTraceDepth),
    insteadOfRunning: () => undefined,
    onPlan: (_, plan) => void Object.assign(found, { plan }),
  };
  await new FileRun(context, { file, iteration: 0 }).run(true);
  return found;
}

export async function loadPlans(context: RunContext): Promise<LoadedPlans> {
  const { files, resources } = context;
  resources.expectFiles(files);
  const found = new Map<string, Plan>();
  const failures: TestResult[] = [];
  await resources.inPool(files, String, async (file) => {
    const listed = await listFile(context, file);
    if (listed.plan) found.set(file, listed.plan);
    else failures.push(...listed.failures);
  });
  const plans = new Map(
    files.flatMap((file) => (found.has(file) ? [[file, found.get(file) as Plan] as const] : [])),
  );
  return { plans, failures };
}

export function testsOf({ plans }: LoadedPlans): TestInfo[] {
  return [...plans.values()].flatMap(({ tests }) => tests.map(({ info }) => info));
}

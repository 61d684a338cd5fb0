// mocha loads all files into one process, so one file's root hooks, or a helper's globals, reach every test. Here each
// file has its own process. So one job first loads them all to find such files, and every later process loads those too.
import { join } from 'node:path';
import type { MochaSurvey } from '../../../common/protocol/journal.js';
import type { MochaSettings } from '../../../common/protocol/settings.js';
import { loadFile } from '../../../system/loader/index.js';
import { keepingOnlyHooks, rootSuite } from '../../define/registry.js';
import type { Activity } from '../../execute/activity.js';
import { loadGlobalFixtures } from './global-fixtures.js';
import { countSuiteHooks } from './stand-ins.js';

const countRootHooks = (): number =>
  countSuiteHooks(rootSuite) + rootSuite.hooks.beforeEach.length + rootSuite.hooks.afterEach.length;

async function survey(activity: Activity, files: string[]): Promise<MochaSurvey> {
  const { settings } = activity;
  const hasGlobalFixtures = (await loadGlobalFixtures(settings)) !== undefined;
  const found: MochaSurvey = { setUpFiles: [], failedFiles: [], hasGlobalFixtures };
  for (const file of files) {
    const hookCount = countRootHooks();
    activity.restartClock(settings.timeout);
    try {
      const hasTests = await keepingOnlyHooks(() => loadFile(join(settings.runRoot, file)));
      if (!hasTests || countRootHooks() > hookCount) found.setUpFiles.push(file);
    } catch {
      // The file's own job reports the error.
      found.failedFiles.push(file);
    }
  }
  return found;
}

/** Loads the job's file in its place among the others. Gives how many `before` and `after` hooks those have added. */
export async function loadWithSetUpFiles(
  activity: Activity,
  { setUpFiles, isSurvey }: MochaSettings,
): Promise<number> {
  const { context, settings } = activity;
  if (isSurvey) {
    context.survey = await survey(activity, setUpFiles);
    return 0;
  }
  const own = context.job.file;
  let borrowed = 0;
  for (const file of setUpFiles.includes(own) ? setUpFiles : [...setUpFiles, own]) {
    const load = (): Promise<unknown> => loadFile(join(settings.runRoot, file));
    const hookCount = countSuiteHooks(rootSuite);
    await (file === own ? load() : keepingOnlyHooks(load));
    if (file !== own) borrowed += countSuiteHooks(rootSuite) - hookCount;
  }
  return borrowed;
}

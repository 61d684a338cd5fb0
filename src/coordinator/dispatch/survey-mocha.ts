// Before a run under --mocha: learns which files set up the others, and whether there are global fixtures.
import { resolve } from 'node:path';
import type { MochaSettings } from '../../common/protocol/settings.js';
import type { Notice } from '../config/listener.js';
import { MOCHA_FIXTURES } from './environments.js';
import { listFile } from './load-plans.js';
import type { RunContext } from './run-context.js';

/** `file` is any of the project's, for the job to go by. */
async function survey(context: RunContext, file: string, mocha: MochaSettings): Promise<Notice[]> {
  const { resources, loadedByMocha, settings } = context;
  const { project, definitions, testSettings } = resources.of(file);
  const files = loadedByMocha.get(project) ?? [];
  const { plan, failures } = await listFile(context, file, {
    mocha: { ...mocha, setUpFiles: files, isSurvey: true },
    picked: undefined,
  });
  if (!plan?.survey) {
    const cause = failures[0]?.parts[0]?.message;
    const message = `The files did not load together, as they would in mocha, so their root hooks are not known: ${cause}`;
    return resources.interruptedBy ? [] : [{ level: 'error', message }];
  }
  const { setUpFiles, failedFiles, hasGlobalFixtures } = plan.survey;
  const isFirst = (name: string): boolean | undefined =>
    project.mochaFiles?.first.includes(resolve(settings.root, name));
  testSettings.mocha = {
    ...mocha,
    setUpFiles: files.filter((name) => isFirst(name) || setUpFiles.includes(name)),
  };
  if (hasGlobalFixtures) definitions.push(MOCHA_FIXTURES);
  const message =
    'The file did not load along with the others, so any root hooks in it do not apply to them.';
  return failedFiles
    .filter((name) => !isFirst(name))
    .map((name) => ({ level: 'warning', file: name, message }));
}

export async function surveyMochaProjects(context: RunContext): Promise<Notice[]> {
  const { resources } = context;
  const notices = new Map(
    resources.projects.flatMap(({ project, files }) =>
      project.mocha && files[0] ? [[files[0], [] as Notice[]]] : [],
    ),
  );
  await resources.inPool([...notices.keys()], String, async (file) => {
    notices.set(file, await survey(context, file, resources.of(file).project.mocha as MochaSettings));
  });
  return [...notices.values()].flat();
}

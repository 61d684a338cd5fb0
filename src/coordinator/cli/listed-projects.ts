// The config's `projects`: finds their folders, and reads each as if the command had been started there.
import { realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, resolve } from 'node:path';
import { missingPathError, statOf } from '../../common/input/missing-path.js';
import { UsageError } from '../../common/input/usage-error.js';
import { discoverFiles, excluder } from '../../common/plan/discover.js';
import { isGlob, relativePath } from '../../common/plan/glob.js';
import type { Notice } from '../config/listener.js';
import { CONFIG_NAMES, findConfig, loadConfig } from '../config/load-config.js';
import { mergeOptions, type Options } from '../config/options.js';
import type { Project } from '../config/settings.js';
import { type ProjectSources, readProject, saveVariables } from './project.js';

/** One run has one of each, so they come from its own config. Each has the name of its key. */
const FOR_THE_RUN: Partial<Record<keyof Options, string>> = {
  listeners: 'listeners',
  reporters: 'reporter',
  outputs: 'output',
  failFast: 'failFast',
  shuffle: 'shuffle',
  timings: 'timings',
  shardBy: 'shardBy',
};

const FOR_OWN_FILES = [
  'include',
  'preload',
  'nodeArgs',
  'environments',
  'globals',
  'mocha',
  'isolation',
  'style',
  'borrow',
  'timeout',
  'retries',
] as const;

export const keysForOwnFiles = (config: Options): string[] =>
  FOR_OWN_FILES.filter((key) => config[key] !== undefined);

function foldersOf(entry: string, root: string): string[] {
  const stats = statOf(resolve(root, entry));
  if (stats?.isDirectory()) return [resolve(root, entry)];
  if (stats) throw new UsageError(`The projects entry ${entry} is a file. Name its folder.`);
  if (!isGlob(entry)) throw missingPathError('The projects entry', entry, root);
  const include = [`${entry.replace(/\/$/, '')}/@(${['package.json', ...CONFIG_NAMES].join('|')})`];
  const markers = discoverFiles({ root, paths: [], include, exclude: [] }, () => {});
  if (markers.length > 0) return markers.map((file) => dirname(resolve(root, file)));
  throw new UsageError(
    `The projects entry ${entry} matches no folder that has a package.json or a config file.`,
  );
}

/** Gives a function that makes the modules loaded since run again for the next project, as they may set variables. */
function saveModules(): () => void {
  const { cache } = createRequire(__filename);
  const known = new Set(Object.keys(cache));
  const isUsers = (path: string): boolean => !path.startsWith(__dirname) && !path.endsWith('.node');
  return () => {
    for (const path of Object.keys(cache)) if (!known.has(path) && isUsers(path)) delete cache[path];
  };
}

async function readIn(
  root: string,
  given: Options,
  quiet: boolean,
): Promise<{ project: Project; notices: Notice[] }> {
  const configFile = findConfig(undefined, root);
  const config = configFile === undefined ? {} : await loadConfig(configFile, root, quiet);
  if (config.projects)
    throw new UsageError("A project cannot have projects of its own. List them all in the run's config.");
  const { project, ofMocha, notices } = readProject({ root, configFile, config, given, env: process.env });
  const options = mergeOptions([config, ofMocha]);
  const unused = Object.entries(FOR_THE_RUN).flatMap(([option, key]) =>
    options[option as keyof Options] ? key : [],
  );
  if (unused.length > 0)
    notices.push({
      level: 'note',
      message: `These are set for the whole run, so the project's own are not used: ${unused.join(', ')}.`,
    });
  // Its limit guards what its tests share, so --jobs does not lift it.
  return { project: { ...project, jobs: config.jobs ?? project.jobs }, notices };
}

export async function readListedProjects(
  { root, config, given }: ProjectSources,
  quiet: boolean,
): Promise<{ projects: Project[]; notices: Notice[] }> {
  const isExcluded = excluder(config.exclude ?? [], root);
  const listed = (config.projects ?? [])
    .flatMap((entry) => foldersOf(entry, root))
    .filter((folder) => !isExcluded(folder));
  const folders = new Map(listed.map((folder) => [realpathSync(folder), folder]));
  folders.delete(realpathSync(root));
  const projects: Project[] = [];
  const notices: Notice[] = [];
  for (const folder of [...folders.values()].sort()) {
    const name = relativePath(root, folder);
    const [start, restoreVariables, restoreModules] = [process.cwd(), saveVariables(), saveModules()];
    try {
      process.chdir(folder);
      process.env.PWD = folder;
      const read = await readIn(folder, given, quiet);
      projects.push(read.project);
      notices.push(
        ...read.notices.map((notice) => ({ ...notice, file: name, message: `${name}: ${notice.message}` })),
      );
    } catch (error) {
      throw error instanceof UsageError ? new UsageError(`In the project ${name}: ${error.message}`) : error;
    } finally {
      process.chdir(start);
      restoreVariables();
      restoreModules();
    }
  }
  return { projects, notices };
}

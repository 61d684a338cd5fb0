// Warns of tests and settings that a run could be expected to use, and does not.
import { readdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { statOf } from '../../common/input/missing-path.js';
import { excluder } from '../../common/plan/discover.js';
import { contains, relativePath } from '../../common/plan/glob.js';
import { findFiles, foldersUpFrom } from '../../common/plan/walk.js';
import type { Notice } from '../config/listener.js';
import { CONFIG_NAMES } from '../config/load-config.js';
import type { Project, Settings } from '../config/settings.js';
import type { FoundTests } from '../dispatch/run-context.js';
import { projectAround } from './find-tests.js';

const MOST_NAMED = 5;
const RUN_BY_NODE = /(^|\/)(test\/.*|test|test-[^/]*|[^/]*[._-]test)\.[cm]?[jt]s$/;
/** A package with none of these may well have no tests. */
const SIGN_OF_TESTS = /^(deathtest\.config\..*|\.mocharc\..*|tests?|spec|__tests__)$/;
const IMPORT =
  /^(?!\s*(?:\/\/|\/?\*|import type\b)).*?\b(?:from|import|require)\s*\(?\s*['"]([^'"\n]+)['"]/gm;

const withoutExtension = (path: string): string => path.replace(/(\/index)?\.[cm]?[jt]sx?$/, '');

function importsOf(path: string): string[] {
  try {
    return [...readFileSync(path, 'utf8').matchAll(IMPORT)].map(([, specifier]) => specifier as string);
  } catch {
    // What cannot be read is no test that we know of.
    return [];
  }
}

function listOf(paths: string[], root: string): string {
  const names = paths.map((path) => relativePath(root, path)).sort();
  return (
    names.slice(0, MOST_NAMED).join(', ') +
    (names.length > MOST_NAMED ? ` and ${names.length - MOST_NAMED} more` : '')
  );
}

/** The config files, and the files that Node's runner would take, in the folders that the run has searched. */
function lookAround(settings: Settings): string[] {
  const { root, paths, projects } = settings;
  const excluders = new Map(projects.map((project) => [project, excluder(project.exclude, project.root)]));
  // A config that --config has chosen in a subfolder speaks only for that folder.
  const homeOf = ({ root, configFile }: Project): string =>
    configFile && contains(root, configFile) ? dirname(configFile) : root;
  const starts = paths.length > 0 ? paths.map((path) => resolve(root, path)) : projects.map(homeOf);
  const outermost = starts.filter(
    (start) => !starts.some((other) => other !== start && contains(other, start)),
  );
  return [...new Set(outermost)].flatMap((start) =>
    findFiles(start, {
      mayReach: (path) =>
        !/^(\.|node_modules$)/.test(basename(path)) && !excluders.get(projectAround(settings, path))?.(path),
      matches: (path) =>
        CONFIG_NAMES.includes(basename(path)) ||
        RUN_BY_NODE.test(path.slice(contains(root, start) ? root.length : 0)),
      onUnreadable: () => {},
    }),
  );
}

function unusedConfigs({ root, projects, exclude }: Settings, seen: string[], testFiles: string[]): string[] {
  const aboveTests = [...new Set([...new Set(testFiles.map(dirname))].flatMap(foldersUpFrom))]
    .filter((folder) => contains(root, folder))
    .flatMap((folder) => CONFIG_NAMES.map((name) => join(folder, name)))
    .filter((path) => statOf(path));
  const configs = [...aboveTests, ...seen.filter((path) => CONFIG_NAMES.includes(basename(path)))];
  const settled = new Set(projects.flatMap((project) => [project.root, dirname(project.configFile ?? '')]));
  const isExcluded = excluder(exclude, root);
  return [...new Set(configs)].filter((path) => !settled.has(dirname(path)) && !isExcluded(path));
}

/** A helper may import node:test too, so a file that another imports is none of them. */
function missedNodeTests(settings: Settings, seen: string[], testFiles: string[]): string[] {
  const loaded = new Set([...testFiles, ...settings.projects.flatMap(({ preload }) => preload)]);
  const others = seen.filter((path) => !loaded.has(path) && !CONFIG_NAMES.includes(basename(path)));
  const missed = others.filter((path) => importsOf(path).includes('node:test'));
  if (missed.length === 0) return [];
  const imported = new Set(
    [...loaded, ...others].flatMap((path) =>
      importsOf(path).flatMap((specifier) =>
        specifier.startsWith('.') ? withoutExtension(resolve(dirname(path), specifier)) : [],
      ),
    ),
  );
  return missed.filter((path) => !imported.has(withoutExtension(path)));
}

function idleProjects({ root, projects, keysForOwnFiles }: Settings, { owners }: FoundTests): string[] {
  const busy = new Set(owners.values());
  const [own, ...listed] = projects;
  const messages = listed
    .filter(
      (project) => !busy.has(project) && readdirSync(project.root).some((name) => SIGN_OF_TESTS.test(name)),
    )
    .map(
      (project) =>
        `No test file was found in the project ${relativePath(root, project.root)}. Set include or mocha in its config, or list it under exclude in the run's.`,
    );
  if (busy.has(own) || keysForOwnFiles.length === 0) return messages;
  const keys = keysForOwnFiles.join(', ');
  return [
    ...messages,
    `These keys of the config apply only to files outside its projects, and there are none: ${keys}. Set them in each project's config.`,
  ];
}

export function warnOfWhatIsLeftOut(settings: Settings, found: FoundTests): Notice[] {
  const { root, paths } = settings;
  const seen = lookAround(settings);
  const testFiles = found.files.map((file) => resolve(root, file));
  const configs = unusedConfigs(settings, seen, testFiles);
  const missed = missedNodeTests(settings, seen, testFiles);
  const messages = paths.length === 0 ? idleProjects(settings, found) : [];
  if (configs.length > 0) {
    messages.push(
      `The run does not use ${listOf(configs, root)}. List each such folder under projects in the working folder's config, or under exclude.`,
    );
  }
  if (missed.length > 0) {
    messages.push(
      `node --test would run ${listOf(missed, root)}, which this run leaves out. Name each such file, or list it under include or exclude in the config.`,
    );
  }
  return messages.map((message) => ({ level: 'warning', message }));
}

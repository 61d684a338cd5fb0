import { realpathSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { missingPathError, statOf } from '../input/missing-path.js';
import { compileGlob, contains, isGlob, relativePath } from './glob.js';
import { findFiles } from './walk.js';

export const DEFAULT_INCLUDE = '**/*.{test,spec}.{js,mjs,cjs,jsx,ts,mts,cts,tsx}';

type DiscoverySettings = {
  root: string;
  paths: string[];
  include: string[];
  exclude: string[];
};

interface Search {
  root: string;
  isExcluded(path: string): boolean;
  warn(message: string): void;
}

export const noFileFor = (path: string): string => `No test file was found for ${path}.`;

/** The test files: relative to the root, with `/`, each once, in an order that no locale changes. */
export function discoverFiles(
  { root, paths, include, exclude }: DiscoverySettings,
  warn: Search['warn'],
  onIdlePath = (path: string): void => warn(noFileFor(path)),
): string[] {
  const search: Search = { root, isExcluded: excluder(exclude, root), warn };
  const filesFor = (entry: string): string[] => {
    const files = included(entry, undefined, search) ?? [];
    // With one entry, the run as a whole says that it found nothing.
    if (files.length === 0 && include.length > 1)
      warn(`No test file was found for the include entry ${entry}.`);
    return files;
  };
  const filesAt = (path: string): string[] => {
    const files = named(path, include, search);
    if (files.length === 0) onIdlePath(path);
    return files;
  };
  const files = paths.length === 0 ? include.flatMap(filesFor) : paths.flatMap(filesAt);
  return withoutAliases(files, root);
}

/** The files for one argument. A file that is named runs whatever `include` and `exclude` say. */
function named(argument: string, include: string[], search: Search): string[] {
  const path = byWayOfRoot(resolve(search.root, argument), search.root);
  const stats = statOf(path);
  if (stats && !stats.isDirectory()) return [path];
  if (!stats && !isGlob(argument)) throw missingPathError('The path', argument, search.root);
  return stats ? inFolder(path, include, search) : (matching(argument, undefined, search) ?? []);
}

/** A path may come into the root through a link, as all do under macOS's /tmp. Links within the root keep their names. */
export function byWayOfRoot(path: string, root: string): string {
  if (contains(root, path) || dirname(path) === path) return path;
  const viaParent = join(byWayOfRoot(dirname(path), root), relative(dirname(path), path));
  if (viaParent !== path || !statOf(path)) return viaParent;
  const [realRoot, real] = [realpathSync.native(root), realpathSync.native(path)];
  return contains(realRoot, real) ? join(root, relative(realRoot, real)) : path;
}

function inFolder(folder: string, include: string[], search: Search): string[] {
  const found = include
    .map((entry) => included(entry, folder, search))
    .filter((files) => files !== undefined);
  return found.length > 0 ? found.flat() : byDefaultNames(folder, search);
}

function byDefaultNames(folder: string, search: Search): string[] {
  return matching(DEFAULT_INCLUDE, undefined, { ...search, root: folder }) ?? [];
}

/** The files for one entry of `include`. Undefined if it has no bearing on the folder `within`. */
function included(entry: string, within: string | undefined, search: Search): string[] | undefined {
  const path = resolve(search.root, entry);
  const stats = statOf(path);
  if (!stats && isGlob(entry)) return matching(entry, within, search);
  if (!stats) throw missingPathError("The config's include entry", entry, search.root);
  const start = innerOf(path, within);
  if (start === undefined) return undefined;
  if (stats.isDirectory()) return byDefaultNames(start, search);
  return search.isExcluded(path) ? [] : [path];
}

function matching(pattern: string, within: string | undefined, search: Search): string[] | undefined {
  const glob = compileGlob(pattern, search.root);
  const start = innerOf(glob.base, within) ?? (glob.floats ? within : undefined);
  if (start === undefined) return undefined;
  // A glob that names no extension, such as `test/**`, is not asking for the data files there.
  const isSource = (file: string): boolean =>
    !/\.d\.[cm]?ts$/.test(file) && (!pattern.endsWith('*') || /\.[cm]?[jt]sx?$/.test(file));
  return findFiles(start, {
    mayReach: (path) => glob.mayReach(path) && !search.isExcluded(path),
    matches: (file) => isSource(file) && glob.matches(file),
    onUnreadable: (path, reason) => search.warn(`Skipped ${path}: ${reason}.`),
  });
}

/** Of two paths, the one that lies in the other. */
function innerOf(path: string, within: string | undefined): string | undefined {
  if (within === undefined || contains(within, path)) return path;
  return contains(path, within) ? within : undefined;
}

export function excluder(patterns: string[], root: string): (path: string) => boolean {
  let tests: ((path: string) => boolean)[] | undefined;
  const compile = (pattern: string): ((path: string) => boolean) => {
    const literal = resolve(root, pattern);
    if (statOf(literal) || !isGlob(pattern)) return (path) => contains(literal, path);
    return compileGlob(pattern, root).matches;
  };
  return (path) => {
    tests ??= patterns.map(compile);
    return tests.some((test) => test(path));
  };
}

/** A file with several names keeps its real one, or else the first. */
function withoutAliases(files: string[], root: string): string[] {
  const realRoot = realpathSync.native(root);
  const nameOf = new Map<string, string>();
  for (const name of files.map((file) => relativePath(root, byWayOfRoot(file, root))).sort()) {
    const real = realpathSync.native(resolve(root, name));
    if (!nameOf.has(real) || join(realRoot, name) === real) nameOf.set(real, name);
  }
  return [...nameOf.values()].sort();
}

import { existsSync, readdirSync, type Stats, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { nearest } from './nearest.js';
import { UsageError } from './usage-error.js';

/** Follows links. Undefined for whatever cannot be reached, be it missing, under a file or a loop of links. */
export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

/** `what` opens the sentence: "The config file". */
export function missingPathError(what: string, path: string, folder: string): UsageError {
  const suggestion = nearestPath(path, folder);
  const hint = suggestion === undefined ? '' : ` Did you mean ${suggestion}?`;
  return new UsageError(`${what} ${path} does not exist.${hint}`);
}

/** The absolute path of a file that has to exist. */
export function existingFile(what: string, path: string, folder: string): string {
  const absolute = resolve(folder, path);
  const stats = statOf(absolute);
  if (!stats) throw missingPathError(what, path, folder);
  if (stats.isDirectory()) throw new UsageError(`${what} ${path} is a folder. Name a file.`);
  return absolute;
}

/** Mends the path one name at a time, from the last folder of it that exists. */
function nearestPath(path: string, folder: string): string | undefined {
  if (existsSync(resolve(folder, path))) return path;
  const parent = dirname(path) === path ? undefined : nearestPath(dirname(path), folder);
  if (parent === undefined) return undefined;
  const names = namesIn(resolve(folder, parent)).filter((name) => existsSync(resolve(folder, parent, name)));
  const name = nearest(basename(path), names);
  return name === undefined ? undefined : join(parent, name);
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).filter((name) => name !== 'node_modules');
  } catch {
    return [];
  }
}

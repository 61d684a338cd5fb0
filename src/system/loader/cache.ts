// Keeps compiled files between processes and runs. An entry holds its whole input, so a stale one cannot be taken for
// a fresh one.
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';

/** A digest of the compiler's bundle, from scripts/build.js. */
declare const DEATHTEST_COMPILER: string;

let folders: string[] = [];

function projectCache(root: string): string[] {
  const packages = join(root, 'node_modules');
  if (existsSync(packages)) return [join(packages, '.cache', 'deathtest', DEATHTEST_COMPILER)];
  return dirname(root) === root ? [] : projectCache(dirname(root));
}

/** The run's own folder serves a project that has no node_modules, or is read-only. */
export function useCacheOf(root: string, runFolder: string | undefined): void {
  folders = [...projectCache(root), ...(runFolder ? [join(runFolder, 'compiled')] : [])];
}

function entryName(key: string): string {
  let hash = 0;
  for (let index = 0; index < key.length; index++) hash = (Math.imul(hash, 31) + key.charCodeAt(index)) >>> 0;
  return `${basename(key).slice(0, 40)}-${hash.toString(36)}.json`;
}

function store(path: string, text: string): boolean {
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(`${path}.${process.pid}`, text);
    renameSync(`${path}.${process.pid}`, path);
    return true;
  } catch {
    return false;
  }
}

export function cached<T>(key: string, input: string, compute: () => T): T {
  const paths = folders.map((folder) => join(folder, entryName(key)));
  for (const path of paths) {
    try {
      const entry = JSON.parse(readFileSync(path, 'utf8'));
      if (entry.input === input) return entry.output;
    } catch {
      // Missing or damaged: it is written anew.
    }
  }
  const output = compute();
  paths.some((path) => store(path, JSON.stringify({ input, output })));
  return output;
}

// Keeps the slow step, import statements to require calls, between processes and runs.
// An entry holds its whole input, so a stale one cannot be taken for a fresh one.
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { version } from '../protocol/version.js';

let folder: string | undefined;

export function useCacheOf(root: string): void {
  const packages = join(root, 'node_modules');
  if (existsSync(packages)) folder = join(packages, '.cache', 'deathtest', `commonjs-${version}`);
  else if (dirname(root) !== root) useCacheOf(dirname(root));
}

function entryPath(file: string): string | undefined {
  let hash = 0;
  for (let index = 0; index < file.length; index++)
    hash = (Math.imul(hash, 31) + file.charCodeAt(index)) >>> 0;
  return folder && join(folder, `${basename(file).slice(0, 40)}-${hash.toString(36)}.json`);
}

export function cached<T>(file: string, input: string, compute: () => T): T {
  const path = entryPath(file);
  if (!path) return compute();
  try {
    const entry = JSON.parse(readFileSync(path, 'utf8'));
    if (entry.input === input) return entry.output;
  } catch {
    // Missing or damaged: it is written anew.
  }
  const output = compute();
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(`${path}.${process.pid}`, JSON.stringify({ input, output }));
    renameSync(`${path}.${process.pid}`, path);
  } catch {
    // A read-only project is only slower.
  }
  return output;
}

// tsconfig.json's `customConditions`, with which a package of the same repository leads to its source and not its dist/.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Package } from 'resolve.exports';
import { perPath } from './memo.js';
import { projectOf } from './tsconfig.js';

let root: string | undefined;

/** tsc applies one project's conditions to all the files that it reaches, so the working folder's count everywhere. */
export function useConditionsOf(folder: string): void {
  root = folder;
}

const manifestIn = perPath((folder): Package | undefined => {
  const path = join(folder, 'package.json');
  return existsSync(path) ? JSON.parse(readFileSync(path, 'utf8').trim()) : undefined;
});

const foldersAround = (folder: string): string[] =>
  dirname(folder) === folder ? [folder] : [folder, ...foldersAround(dirname(folder))];

function packageFolder(specifier: string, importer: string): string | undefined {
  const folders = foldersAround(dirname(importer));
  const own = folders.find(manifestIn);
  const name = /^(@[^/]+\/)?[^/]+/.exec(specifier)?.[0] ?? '';
  if (specifier.startsWith('#') || (own && manifestIn(own)?.name === name)) return own;
  return folders.map((folder) => join(folder, 'node_modules', name)).find(manifestIn);
}

function targetOf(
  manifest: Package,
  specifier: string,
  conditions: string[],
  isRequire: boolean,
): string | undefined {
  const library = require('resolve.exports') as typeof import('resolve.exports');
  const entry = specifier.startsWith('#') ? specifier : specifier.replace(/^(@[^/]+\/)?[^/]+/, '.');
  try {
    return (library.resolve(manifest, entry, { conditions, require: isRequire }) || [])[0];
  } catch {
    // Node says what is wrong, if it finds nothing either.
    return undefined;
  }
}

/** The path that a bare specifier leads to, if the conditions make a difference to it. */
export function pathByConditions(
  specifier: string,
  importer: string,
  isRequire: boolean,
): string | undefined {
  const ownConditions = projectOf(importer).options?.customConditions;
  const conditions = ownConditions ?? (root ? rootConditions(root) : undefined);
  const folder = conditions?.length ? packageFolder(specifier, importer) : undefined;
  const manifest = folder && manifestIn(folder);
  if (!manifest || !conditions) return undefined;
  const target = targetOf(manifest, specifier, conditions, isRequire);
  const differs = target?.startsWith('./') && target !== targetOf(manifest, specifier, [], isRequire);
  return differs ? join(folder, target as string) : undefined;
}

function rootConditions(folder: string): string[] | undefined {
  try {
    return projectOf(join(folder, 'index.ts')).options?.customConditions;
  } catch {
    // Only the files that it governs fail by a broken tsconfig.json.
    return undefined;
  }
}

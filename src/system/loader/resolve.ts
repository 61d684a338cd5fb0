// Finds the file that a specifier means to TypeScript, where that differs from what it means to Node.

import { statSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { dirname, extname, isAbsolute, join, resolve } from 'node:path';
import { pathByConditions } from './conditions.js';
import { codeOf, isDeclarationFile, isInstalled, isTypeScript } from './kinds.js';
import { perPath } from './memo.js';
import { placesAmongSources } from './out-dir.js';
import { projectOf } from './tsconfig.js';

const SOURCES_OF: Record<string, string[]> = {
  '.js': ['.ts', '.tsx'],
  '.jsx': ['.tsx'],
  '.mjs': ['.mts'],
  '.cjs': ['.cts'],
};
const IMPLIED_EXTENSIONS = ['.ts', '.tsx', '.js', '.jsx', '.json', '.mts', '.cts', '.mjs', '.cjs'];
const NOT_FOUND = ['MODULE_NOT_FOUND', 'ERR_MODULE_NOT_FOUND', 'ERR_UNSUPPORTED_DIR_IMPORT'];

function isFile(path: string): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;
  } catch {
    return false;
  }
}

/** A source comes before its compiled neighbour, which may be stale. */
function fileAt(path: string, isWanted: (file: string) => boolean = isFile): string | undefined {
  const extension = extname(path);
  const stem = path.slice(0, path.length - extension.length);
  const sources = SOURCES_OF[extension]?.map((source) => stem + source) ?? [];
  return [...sources, path, ...IMPLIED_EXTENSIONS.map((implied) => path + implied)].find(isWanted);
}

/** The source of `target`, to which the `imports` of a package.json have led. Undefined if it has none. */
export function sourceBehind(specifier: string, importer: string, target: string): string | undefined {
  if (!specifier.startsWith('#') || !isTypeScript(importer) || isInstalled(target)) return undefined;
  const extension = extname(target);
  return [...placesAmongSources(target, importer), target]
    .flatMap(
      (path) => SOURCES_OF[extension]?.map((source) => path.slice(0, -extension.length) + source) ?? [],
    )
    .find(isFile);
}

/** Declarations only describe a package, and tsc takes JSON only by its full name. Neither may hide the package. */
function codeAt(path: string): string | undefined {
  const isCode = (file: string): boolean =>
    (file === path ? extname(file) !== '' : !file.endsWith('.json')) && !isDeclarationFile(file);
  return fileAt(path, (file) => isCode(file) && isFile(file));
}

export function isRelative(specifier: string): boolean {
  return /^\.\.?([/\\]|$)/.test(specifier);
}

type Finder = (path: string) => string | undefined;

const indexIn: Finder = (folder) => fileAt(join(folder, 'index'));
const declarationsAt: Finder = (path) => [`${path.replace(/\.js$/, '')}.d.ts`].find(isFile);
const declarationsIn: Finder = (folder) => declarationsAt(join(folder, 'index'));

function isPath(specifier: string): boolean {
  return isRelative(specifier) || isAbsolute(specifier);
}

function search(specifier: string, importer: string, asFile: Finder, asFolder: Finder): string | undefined {
  const paths = isPath(specifier)
    ? [resolve(dirname(importer), specifier)]
    : projectOf(importer).aliases(specifier);
  const namesFolder = /(^|\/)\.{0,2}$/.test(specifier);
  for (const path of paths) {
    const file = (namesFolder ? undefined : asFile(path)) ?? asFolder(path);
    if (file) return file;
  }
  return undefined;
}

/** Only what was found: a test may yet write the file that was not. */
const found = new Map<string, string>();

function findFirst(specifier: string, importer: string, isRequire: boolean): string | undefined {
  const asFile: Finder = isPath(specifier) ? fileAt : codeAt;
  // A package's folder is left to Node.
  const asFolder: Finder = (folder) =>
    isFile(join(folder, 'package.json')) ? undefined : asFile(join(folder, 'index'));
  const file = search(specifier, importer, asFile, asFolder);
  const path = file || isPath(specifier) ? undefined : pathByConditions(specifier, importer, isRequire);
  return path ? (sourceBehind(specifier, importer, path) ?? codeAt(path)) : file;
}

/** Tried before Node's resolution when the importer is TypeScript. */
export function resolveFirst(specifier: string, importer: string, isRequire: boolean): string | undefined {
  if (isBuiltin(specifier)) return undefined;
  const key = `${isPath(specifier) ? dirname(importer) : `${importer} ${isRequire}`}\0${specifier}`;
  const file = found.get(key) ?? findFirst(specifier, importer, isRequire);
  if (file) found.set(key, file);
  return file;
}

/** The `imports` and `exports` of a package.json lead to a path that only Node's error tells. */
function fileNamedBy({ message }: Error, specifier: string, importer: string): string | undefined {
  const path = /^(?:Cannot find module|Directory import) '(.+?)'(?=[ .\n]|$)/.exec(message)?.[1];
  if (!path || !isAbsolute(path)) return undefined;
  return sourceBehind(specifier, importer, path) ?? fileAt(path) ?? indexIn(path);
}

export function isNotFound(error: unknown): boolean {
  return NOT_FOUND.includes(codeOf(error) ?? '');
}

/** Tried when Node's resolution failed with `error`. */
export function resolveLast(specifier: string, importer: string, error: unknown): string | undefined {
  if (!isNotFound(error)) return undefined;
  if (isTypeScript(importer)) {
    return (
      fileNamedBy(error as Error, specifier, importer) ??
      search(specifier, importer, fileAt, indexIn) ??
      search(specifier, importer, declarationsAt, declarationsIn)
    );
  }
  if (isInstalled(importer)) return undefined;
  // One JavaScript file that cannot find another must fail here as it will in production.
  const file =
    search(specifier, importer, fileAt, indexIn) ?? fileNamedBy(error as Error, specifier, importer);
  return file && isTypeScript(file) ? file : undefined;
}

export const requireFrom = perPath((file) => createRequire(file));

/** The real path of what `require(specifier)` would load, or the name of a built-in module. */
export function resolveRequire(specifier: string, importer: string): string {
  const plain = requireFrom(importer).resolve;
  try {
    const file = plain(resolveFirst(specifier, importer, true) ?? specifier);
    const source = sourceBehind(specifier, importer, file);
    return source ? plain(source) : file;
  } catch (error) {
    const file = resolveLast(specifier, importer, error);
    if (!file) throw error;
    return plain(file);
  }
}

export function tryResolveRequire(specifier: string, importer: string): string | undefined {
  try {
    return resolveRequire(specifier, importer);
  } catch {
    return undefined;
  }
}

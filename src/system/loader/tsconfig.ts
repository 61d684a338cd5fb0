import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import type { TsConfigJson, TsConfigResult } from 'get-tsconfig';
import { isInstalled } from './kinds.js';
import { perPath } from './memo.js';

export interface Project {
  /** Undefined if the file has no tsconfig.json. */
  options?: TsConfigJson.CompilerOptions;
  /** Where tsconfig.json is, which its paths are relative to. */
  folder?: string;
  /** Where `paths` and `baseUrl` say that a bare specifier may be. */
  aliases(specifier: string): string[];
  definesClassFields: boolean;
  /** It changes decorators' metadata. */
  checksNull: boolean;
}

const NO_PROJECT: Project = { aliases: () => [], definesClassFields: true, checksNull: true };

const library = (): typeof import('get-tsconfig') => require('get-tsconfig');

const read = perPath((path): TsConfigResult => {
  try {
    return { path, config: library().parseTsconfig(path) };
  } catch (cause) {
    throw new Error(`Cannot read ${path}: ${(cause as Error).message}`, { cause });
  }
});

const nearest = perPath((folder) => library().findTsconfig(folder));
const filesMatcher = perPath((path) => library().createFilesMatcher(read(path)));

/** Until TypeScript 6 the default target was ES5, which assigns fields, and `strict` was off. */
function hasNewDefaults(tsconfig: string): boolean {
  try {
    // With `paths`, our resolver tries no aliases. To find those it would read this tsconfig.json again, without end.
    const paths = [dirname(tsconfig)];
    const manifest = createRequire(tsconfig).resolve('typescript/package.json', { paths });
    return Number.parseInt(require(manifest).version, 10) >= 6;
  } catch {
    return true;
  }
}

const projectAt = perPath((path): Project => {
  const tsconfig = read(path);
  const options = tsconfig.config.compilerOptions ?? {};
  const { useDefineForClassFields, target } = options;
  return {
    options,
    folder: dirname(path),
    aliases: library().createPathsMatcher(tsconfig) ?? NO_PROJECT.aliases,
    definesClassFields:
      useDefineForClassFields ?? (target ? !/^es(\d|201\d|202[01])$/i.test(target) : hasNewDefaults(path)),
    checksNull: options.strictNullChecks ?? options.strict ?? hasNewDefaults(path),
  };
});

/** A tsconfig.json may do no more than refer to the ones that hold the options. */
function referenceThatIncludes(file: string, path: string): string | undefined {
  const { references } = read(path).config;
  if (!references || filesMatcher(path)(file)) return undefined;
  return references
    .map((reference) => resolve(dirname(path), reference.path))
    .map((target) => (target.endsWith('.json') ? target : join(target, 'tsconfig.json')))
    .find((target) => filesMatcher(target)(file));
}

/** An installed package's tsconfig.json is ignored: what it extends is seldom installed with it. */
export const projectOf = perPath((file): Project => {
  const path = isInstalled(file) ? undefined : nearest(dirname(file));
  return path ? projectAt(referenceThatIncludes(file, path) ?? path) : NO_PROJECT;
});

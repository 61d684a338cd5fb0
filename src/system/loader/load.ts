import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { evaluate } from '../node/commonjs.js';
import { explainLoadError } from './errors.js';
import { formatOf } from './format.js';
import { codeOf, declaredFormat, isTypeScript } from './kinds.js';
import { hasForeignCompiler } from './require-hooks.js';
import { isNotFound, requireFrom } from './resolve.js';
import { readSource } from './source.js';

/** Code that comes from V8's cache cannot import, so entry/boot.ts lends it a way. */
declare const dynamicImport: ((url: string) => Promise<unknown>) | undefined;

const importUrl = (url: string): Promise<unknown> =>
  typeof dynamicImport === 'function' ? dynamicImport(url) : import(url);

function isModule(path: string): boolean {
  return (isTypeScript(path) && !hasForeignCompiler() ? formatOf(path) : declaredFormat(path)) === 'module';
}

/** The exports are wrapped, so that a `then` among them is not taken for a promise's. */
export async function loadExports(path: string): Promise<{ exports: unknown }> {
  const viaImport = async () => ({ exports: await importUrl(pathToFileURL(path).href) });
  try {
    if (isModule(path)) return await viaImport();
    try {
      return { exports: require(path) };
    } catch (error) {
      // Node found module syntax in a file that did not declare it, and then a top-level await.
      if (codeOf(error) !== 'ERR_REQUIRE_ASYNC_MODULE' || !mayBeModule(path)) throw error;
      return await viaImport();
    }
  } catch (error) {
    throw explainLoadError(error, path);
  }
}

/** CommonJS has run in part by now, and must not run again. */
function mayBeModule(path: string): boolean {
  if (declaredFormat(path) || isTypeScript(path)) return false;
  try {
    const { compileFunction } = require('node:vm') as typeof import('node:vm');
    compileFunction(readSource(path));
    return false;
  } catch {
    return true;
  }
}

/** Runs a test file, given by its absolute path. */
export async function loadFile(path: string): Promise<unknown> {
  return (await loadExports(path)).exports;
}

/** An import made from a file in `root`, so that a package is looked for where the user installed it. */
function importFrom(importer: string, specifier: string): Promise<unknown> {
  return evaluate<typeof importUrl>(
    'module.exports = (name) => import(name);',
    importer,
    'commonjs',
  )(specifier);
}

/** Runs a `preload` entry: a path, or the name of a package. As with mocha's --require, require() has the first try. */
export async function loadPreload(specifier: string, root: string): Promise<unknown> {
  if (specifier.startsWith('file:')) return loadFile(fileURLToPath(specifier));
  const importer = join(root, 'preload');
  let path: string;
  try {
    path = requireFrom(importer).resolve(specifier);
  } catch (error) {
    if (!isNotFound(error)) return importFrom(importer, specifier);
    throw new Error(`Cannot find '${specifier}' to preload from ${root}. Correct the name, or install it.`);
  }
  return loadFile(path);
}

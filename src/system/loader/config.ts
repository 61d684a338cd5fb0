import { types } from 'node:util';
import { installLoader } from './install.js';
import { isTypeScript } from './kinds.js';
import { loadExports } from './load.js';
import { readSource } from './source.js';

const IMPORTS_TYPESCRIPT = /\b(?:from|import|require)\s*\(?\s*['"`][^'"`\n]+\.(?:[cm]?ts|tsx)['"`]/;

/** A config file's default export, or its `module.exports`. It needs no Node flag. */
export async function importConfig(path: string): Promise<unknown> {
  if (isTypeScript(path) || IMPORTS_TYPESCRIPT.test(readSource(path))) installLoader(process.cwd());
  const exports = (await loadExports(path)).exports as
    | { __esModule?: boolean; default?: unknown }
    | undefined;
  return types.isModuleNamespaceObject(exports) || exports?.__esModule ? exports?.default : exports;
}

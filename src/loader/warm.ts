import { hasCacheEntry } from './cache.js';
import { nodeInternal } from './internals.js';
import { declaredFormat, isTypeScript } from './kinds.js';
import { parseOutline } from './outline.js';
import { hasForeignCompiler } from './require-hooks.js';
import { hasTopLevelAwait, strip } from './strip.js';
import { convertImports } from './to-commonjs.js';
import { projectOf } from './tsconfig.js';

const SAMPLE = `import { a } from 'a'; import b from 'b';
export function c(d: number) { for (const e of [d]) if (e > 1) a(async () => await b.f({ e }, [d])); }`;

const ESM_MACHINERY = ['resolve', 'load', 'module_job', 'translators', 'get_format'];

const warmed = new Set<string>();

function once(name: string, warm: () => void): void {
  if (warmed.has(name)) return;
  warm();
  warmed.add(name);
}

function warmTypeScript(file: string): void {
  projectOf(file);
  once('oxc', () => {
    const { code } = strip(file, SAMPLE);
    parseOutline(code);
    hasTopLevelAwait(code);
    process.setSourceMapsEnabled(true);
  });
  // It is large, and makes every fork dearer: a file that is in the cache seldom needs it.
  if (declaredFormat(file) !== 'module' && !hasCacheEntry(file)) {
    once('sucrase', () => convertImports(strip(file, SAMPLE)));
  }
}

/** Loads what `files` will need, so that forks inherit it. It starts no thread and runs no user code. */
export function warmLoader(files: string[]): void {
  for (const file of files) {
    if (declaredFormat(file) === 'module') {
      once('esm', () => {
        for (const name of ESM_MACHINERY) nodeInternal(`modules/esm/${name}`);
      });
    }
    try {
      if (isTypeScript(file) && !hasForeignCompiler()) warmTypeScript(file);
    } catch {
      // A broken tsconfig.json, say. Each file that it affects meets it again, and fails with it.
    }
  }
}

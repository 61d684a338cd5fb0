import { hasCacheEntry } from './cache.js';
import { nodeInternal } from './internals.js';
import { declaredFormat, isTypeScript } from './kinds.js';
import { parseOutline } from './outline.js';
import { hasTopLevelAwait, strip } from './strip.js';
import { convertImports } from './to-commonjs.js';

const SAMPLE = `import { a } from 'a'; import b from 'b';
export function c(d: number): unknown { for (const e of [d]) if (e > 1) return a(async () => await b.f({ e }, \`\${d}\`)); }`;

const ESM_MACHINERY = [
  'resolve',
  'load',
  'module_job',
  'translators',
  'get_format',
  'initialize_import_meta',
];

/** Loads what `files` will need, so that forks inherit it. It starts no thread and runs no user code. */
export function warmLoader(files: string[]): void {
  const typescript = files.filter(isTypeScript);
  if (typescript.length > 0 || files.some((file) => declaredFormat(file) === 'module')) {
    for (const name of ESM_MACHINERY) nodeInternal(`modules/esm/${name}`);
  }
  if (typescript[0] === undefined) return;
  try {
    const compiled = strip(typescript[0], SAMPLE);
    parseOutline(compiled.code);
    hasTopLevelAwait(compiled.code);
    process.setSourceMapsEnabled(true);
    if (typescript.some((file) => declaredFormat(file) !== 'module' && !hasCacheEntry(file))) {
      convertImports(compiled);
    }
  } catch {
    // A broken tsconfig.json, say. Each file that it affects meets it again, and fails with it.
  }
}

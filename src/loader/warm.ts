import { formatOf } from './format.js';
import { nodeInternal } from './internals.js';
import { declaredFormat, isTypeScript } from './kinds.js';
import { forget } from './memo.js';
import { outlineOf, staticSpecifiers } from './outline.js';
import { hasForeignCompiler } from './require-hooks.js';
import { tryResolveRequire } from './resolve.js';
import { compileCommonJs } from './to-commonjs.js';

const ESM_MACHINERY = ['resolve', 'load', 'module_job', 'translators', 'get_format'];

const compiled = new Set<string>();
let lastFiles: string[] = [];

/** Test files share most of what they import, so it is compiled here once instead of in every fork. */
function compileWithImports(file: string): void {
  const queue = [file];
  for (const next of queue) {
    if (compiled.has(next)) continue;
    compiled.add(next);
    try {
      if (formatOf(next) === 'commonjs') compileCommonJs(next);
      for (const specifier of staticSpecifiers(outlineOf(next))) {
        const target = tryResolveRequire(specifier, next);
        if (target && isTypeScript(target)) queue.push(target);
      }
    } catch {
      // The test file meets the same error when it loads, and fails with it.
    }
  }
}

/** Readies what `files` will need, so that forks inherit it. It starts no thread and runs no user code. */
export function warmLoader(files: string[]): void {
  // Nothing imports a test file, and all that this process keeps makes its forks dearer.
  for (const file of lastFiles) {
    forget(file);
    compiled.delete(file);
  }
  lastFiles = files;
  if (files.some((file) => declaredFormat(file) === 'module')) {
    for (const name of ESM_MACHINERY) nodeInternal(`modules/esm/${name}`);
  }
  if (hasForeignCompiler()) return;
  for (const file of files.filter(isTypeScript)) {
    nodeInternal('source_map/prepare_stack_trace');
    compileWithImports(file);
  }
}

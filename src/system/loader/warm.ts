// Test files share most of what they import, so a worker readies it once instead of each of its forks.

import { loadSupportFor } from '../node/loaded-builtins.js';
import { compiledAs, fromCacheOnly, NOT_CACHED, sourceOf } from './compile.js';
import { formatOf } from './format.js';
import { declaredFormat, isTypeScript } from './kinds.js';
import { forget } from './memo.js';
import { commonJsSource, hasForeignCompiler } from './require-hooks.js';
import { tryResolveRequire } from './resolve.js';

/** A match in a comment or a type only costs a little time. */
const LOADS_LATER = /\b(?:import|require)\(\s*['"]([^'"\n]+)['"]/g;

const readied = new Set<string>();
let lastFiles: string[] = [];

/**
 * Compiles the files and all that they import, and gives false if that needed a compiler that it may not load. The
 * order is random, so that processes that do the same side by side find each other's work in the cache.
 */
export function compileWithImports(files: string[]): boolean {
  const queue = files.filter(isTypeScript);
  const seen = new Set(queue);
  while (queue.length > 0) {
    const [file] = queue.splice(Math.floor(Math.random() * queue.length), 1) as [string];
    try {
      const format = formatOf(file);
      if (format === 'commonjs') commonJsSource(file);
      const loadedLater = Array.from(
        sourceOf(file).matchAll(LOADS_LATER),
        ([, specifier]) => specifier as string,
      );
      for (const specifier of [...compiledAs[format](file).specifiers, ...loadedLater]) {
        const target = tryResolveRequire(specifier, file);
        if (!target || !isTypeScript(target) || seen.has(target) || readied.has(target)) continue;
        seen.add(target);
        queue.push(target);
      }
    } catch (error) {
      // The test file meets any other error when it loads, and fails with it.
      if (error === NOT_CACHED) return false;
    }
  }
  for (const file of seen) readied.add(file);
  return true;
}

/**
 * Readies what `files` will need, so that forks inherit it. It starts no thread and runs no user code. Gives false if
 * something has yet to be compiled.
 */
export function warmLoader(files: string[]): boolean {
  // Nothing imports a test file, and all that this process keeps makes its forks dearer.
  for (const file of lastFiles) {
    forget(file);
    readied.delete(file);
  }
  lastFiles = files;
  if (files.some((file) => declaredFormat(file) === 'module')) loadSupportFor('import');
  if (hasForeignCompiler() || !files.some(isTypeScript)) return true;
  loadSupportFor('source maps');
  return fromCacheOnly(() => compileWithImports(files));
}

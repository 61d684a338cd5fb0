// The names that a file exports at run time, learnt without running any TypeScript.
import { isTypeScript } from './kinds.js';
import { exportEntries, exportedName, outlineOf } from './outline.js';
import { requireFrom, tryResolveRequire } from './resolve.js';
import { stripped } from './strip.js';

function lexCommonJs(file: string): { exports: string[]; reexports: string[] } {
  const { parse } = require('cjs-module-lexer') as typeof import('cjs-module-lexer');
  // The lexer refuses module syntax, which may stand beside `export =`. oxc prints each such statement on one line.
  try {
    return parse(stripped(file).code.replace(/^(?:import .*|export \{\});$/gm, ''));
  } catch {
    return { exports: [], reexports: [] };
  }
}

/** Every name that a CommonJS TypeScript file may export. JavaScript behind an `export *` is loaded to see. */
export function exportNames(file: string, seen = new Set<string>()): string[] {
  if (seen.has(file)) return [];
  seen.add(file);
  if (!isTypeScript(file)) return Object.keys(requireFrom(__filename)(file) ?? {});
  const namesBehind = (specifier: string): string[] => {
    const target = tryResolveRequire(specifier, file);
    return target ? exportNames(target, seen).filter((name) => name !== 'default') : [];
  };
  const entries = exportEntries(outlineOf(file));
  if (entries.length > 0) {
    return entries.flatMap(
      (entry) => exportedName(entry) ?? namesBehind(entry.moduleRequest?.value as string),
    );
  }
  const { exports, reexports } = lexCommonJs(file);
  return [...exports, ...reexports.flatMap(namesBehind)];
}

/** Whether `importer` gets a value when it asks `specifier` for `name`. Undefined if JavaScript decides. */
export function isValue(
  name: string,
  specifier: string,
  importer: string,
  seen = new Set<string>(),
): boolean | undefined {
  const file = tryResolveRequire(specifier, importer);
  if (!file || !isTypeScript(file)) return undefined;
  if (seen.has(`${name} ${file}`)) return false;
  seen.add(`${name} ${file}`);
  const entries = exportEntries(outlineOf(file));
  if (entries.length === 0 && /\bexports\b/.test(stripped(file).code)) return undefined;
  const entry = entries.find((candidate) => exportedName(candidate) === name);
  if (entry) {
    const { moduleRequest, importName } = entry;
    if (!moduleRequest || !importName.name) return true;
    return isValue(importName.name, moduleRequest.value, file, seen) ?? true;
  }
  const behindStars = entries
    .filter((candidate) => exportedName(candidate) === undefined)
    .map((star) => isValue(name, star.moduleRequest?.value as string, file, seen));
  return behindStars.includes(true) || (behindStars.includes(undefined) ? undefined : false);
}

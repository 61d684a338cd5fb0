// A TypeScript file outside a "type": "module" package runs as CommonJS, as tsc and ts-node have it,
// unless it could not work that way.

import { isBuiltin } from 'node:module';
import { compiledAs, NOT_CACHED, sourceOf } from './compile.js';
import { codeOf, declaredFormat, type Format, isInstalled, isTypeScript } from './kinds.js';
import { untilChanged } from './memo.js';
import { resolveRequire } from './resolve.js';

const ASSIGNS_EXPORTS = /^(?:module\.exports|exports\.\w+)\b/m;
const ONLY_IMPORT_RESOLVES = ['ERR_PACKAGE_PATH_NOT_EXPORTED', 'ERR_PACKAGE_IMPORT_NOT_DEFINED'];

const decided = untilChanged(new Map<string, Format>());

/** Undefined when it depends on what the file imports. */
function ownFormat(file: string): Format | undefined {
  const known = decided.get(file) ?? declaredFormat(file);
  if (known) return known;
  const outline = compiledAs.commonjs(file);
  if (outline.needsModule) return 'module';
  if (!outline.hasModuleSyntax || ASSIGNS_EXPORTS.test(sourceOf(file))) return 'commonjs';
  return outline.clashesWithCommonJs ? 'module' : undefined;
}

function importNeedsModule(specifier: string, importer: string, seen: Set<string>): boolean {
  if (isBuiltin(specifier)) return false;
  if (/^(?:file|data):/.test(specifier)) return true;
  try {
    const target = resolveRequire(specifier, importer);
    if (isTypeScript(target)) return needsModule(target, seen);
    return !isInstalled(target) && declaredFormat(target) === 'module';
  } catch (error) {
    if (error === NOT_CACHED) throw error;
    // Any other error comes again when the import runs, and then it has its place.
    return ONLY_IMPORT_RESOLVES.includes(codeOf(error) ?? '');
  }
}

/** The need spreads to importers, since require() can neither wait nor join a cycle of ES modules. */
function needsModule(file: string, seen: Set<string>): boolean {
  if (seen.has(file)) return false;
  seen.add(file);
  const own = ownFormat(file);
  const needed = own
    ? own === 'module'
    : compiledAs.commonjs(file).specifiers.some((specifier) => importNeedsModule(specifier, file, seen));
  if (own || needed) decided.set(file, needed ? 'module' : 'commonjs');
  return needed;
}

export function formatOf(file: string): Format {
  const seen = new Set<string>();
  if (needsModule(file, seen)) return 'module';
  for (const reached of seen) decided.set(reached, 'commonjs');
  return 'commonjs';
}

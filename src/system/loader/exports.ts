// The names that a file exports at run time, learnt without running any TypeScript.
import { compiledAs } from './compile.js';
import { formatOf } from './format.js';
import { isTypeScript } from './kinds.js';
import { requireFrom, tryResolveRequire } from './resolve.js';

/** Every name that a CommonJS TypeScript file may export. JavaScript behind an `export *` is loaded to see. */
export function exportNames(file: string, seen = new Set<string>()): string[] {
  if (seen.has(file)) return [];
  seen.add(file);
  if (!isTypeScript(file)) return Object.keys(requireFrom(__filename)(file) ?? {});
  return compiledAs[formatOf(file)](file).exports.flatMap(({ name, from }) => {
    const target = name === undefined && from && tryResolveRequire(from.specifier, file);
    return target ? exportNames(target, seen).filter((each) => each !== 'default') : (name ?? []);
  });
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
  const format = formatOf(file);
  if (format === 'commonjs' && name === 'default') return true;
  const { exports } = compiledAs[format](file);
  const entry = exports.find((candidate) => candidate.name === name);
  if (entry)
    return entry.from?.name ? (isValue(entry.from.name, entry.from.specifier, file, seen) ?? true) : true;
  const behindStars = exports
    .filter((candidate) => candidate.name === undefined)
    .map(({ from }) => isValue(name, from?.specifier as string, file, seen));
  return behindStars.includes(true) || (behindStars.includes(undefined) ? undefined : false);
}

// A compiler that sees one file cannot tell that `export { Shape } from './shapes'` names a type,
// and an ES module that asks for a missing name does not link. This looks at the other file.
import type { Compiled, Span, Suspect } from './compiler/types.js';
import { isValue } from './exports.js';

/** Spaces in place of a list entry and its comma, so that the source map stays true. */
function blank(code: string, [start, end]: Span): string {
  const stop = code[end] === ',' ? end + 1 : end;
  return code.slice(0, start) + ' '.repeat(stop - start) + code.slice(stop);
}

/** Declares the name anew, given an expression for its value. */
function rebind({ local, exportedAs }: Suspect, value: string, spare: string): string {
  if (local !== undefined) return `const ${local} = ${value};`;
  return `const ${spare} = ${value}; export { ${spare} as ${JSON.stringify(exportedAs)} };`;
}

/** `prelude` belongs on a line of its own before `code`. */
export function eraseTypeNames(file: string, compiled: Compiled): { code: string; prelude: string } {
  let { code } = compiled;
  let prelude = '';
  for (const [index, suspect] of compiled.suspects.entries()) {
    const { name, specifier, span, passedOn, local } = suspect;
    const verdict = isValue(name, specifier, file);
    if (verdict === false) {
      code = [span, ...passedOn].reduce(blank, code);
      // Decorators' metadata must not find a global class of the same name.
      if (local !== undefined) prelude += rebind(suspect, 'undefined', '');
    } else if (verdict === undefined && !specifier.startsWith('.') && /^[A-Z]/.test(name)) {
      // A package's name that looks like a type's is read from the namespace, where a missing one is harmless.
      const namespace = `__namespace${index}`;
      code = `${blank(code, span)}\nimport * as ${namespace} from ${JSON.stringify(specifier)};`;
      prelude += rebind(suspect, `${namespace}[${JSON.stringify(name)}]`, `__value${index}`);
    }
  }
  return { code, prelude };
}

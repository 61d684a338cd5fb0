// A compiler that sees one file cannot tell that `export { Shape } from './shapes'` names a type,
// and an ES module that asks for a missing name does not link. This looks at the other file.
import type { EcmaScriptModule } from 'oxc-parser';
import { isValue } from './exports.js';
import { exportEntries, exportedName, parseOutline } from './outline.js';

/** One name in an import or export list that would be lost if it were a type. */
interface Suspect {
  name: string;
  specifier: string;
  start: number;
  end: number;
  /** Declares the name anew, given an expression for its value. */
  rebind(value: string, spare: string): string;
  /** The `export { … }` entries that pass an import on. */
  passedOn: { start: number; end: number }[];
}

function suspectsIn(code: string, outline: EcmaScriptModule): Suspect[] {
  const suspects: Suspect[] = [];
  const entries = new Set(exportEntries(outline));
  for (const { moduleRequest, entries: imports } of outline.staticImports) {
    for (const { importName, localName } of imports) {
      const passedOn = [...entries].filter((entry) => entry.importName.start === (importName.start ?? -1));
      for (const entry of passedOn) entries.delete(entry);
      const inMetadata = code.includes(`typeof ${localName.value} === "undefined" ? Object`);
      if (importName.kind !== 'Name' || (passedOn.length === 0 && !inMetadata)) continue;
      suspects.push({
        name: importName.name as string,
        specifier: moduleRequest.value,
        start: importName.start as number,
        end: localName.end,
        rebind: (value) => `const ${localName.value} = ${value};`,
        passedOn,
      });
    }
  }
  for (const entry of entries) {
    const { moduleRequest, importName, start, end } = entry;
    if (!moduleRequest || importName.kind !== 'Name') continue;
    const as = JSON.stringify(exportedName(entry));
    const rebind = (value: string, spare: string) =>
      `const ${spare} = ${value}; export { ${spare} as ${as} };`;
    suspects.push({
      name: importName.name as string,
      specifier: moduleRequest.value,
      start,
      end,
      rebind,
      passedOn: [],
    });
  }
  return suspects;
}

/** Spaces in place of a list entry and its comma, so that the source map stays true. */
function blank(code: string, { start, end }: { start: number; end: number }): string {
  const stop = code[end] === ',' ? end + 1 : end;
  return code.slice(0, start) + ' '.repeat(stop - start) + code.slice(stop);
}

/** `prelude` belongs on a line of its own before `code`. */
export function eraseTypeNames(file: string, original: string): { code: string; prelude: string } {
  let code = original;
  let prelude = '';
  if (!/^export \{ |_decorateMetadata/m.test(code)) return { code, prelude };
  for (const [index, suspect] of suspectsIn(code, parseOutline(code)).entries()) {
    const { name, specifier } = suspect;
    const verdict = isValue(name, specifier, file);
    if (verdict === false) {
      code = [suspect, ...suspect.passedOn].reduce(blank, code);
    } else if (verdict === undefined && !specifier.startsWith('.') && /^[A-Z]/.test(name)) {
      // A package's name that looks like a type's is read from the namespace, where a missing one is harmless.
      const namespace = `__namespace${index}`;
      const value = `${namespace}[${JSON.stringify(name)}]`;
      code = `${blank(code, suspect)}\nimport * as ${namespace} from ${JSON.stringify(specifier)};`;
      prelude += suspect.rebind(value, `__value${index}`);
    }
  }
  return { code, prelude };
}

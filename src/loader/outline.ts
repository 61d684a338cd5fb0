// What a TypeScript file imports and exports once its types are gone.
import type { EcmaScriptModule, StaticExportEntry } from 'oxc-parser';
import { perContents } from './memo.js';
import { requireOwnModule } from './own-package.js';
import { stripped } from './strip.js';

export function parseOutline(code: string): EcmaScriptModule {
  const { parseSync } = requireOwnModule('oxc-parser') as typeof import('oxc-parser');
  return parseSync('outline.js', code, { sourceType: 'unambiguous' }).module;
}

export const outlineOf = perContents((file) => parseOutline(stripped(file).code));

export function exportEntries({ staticExports }: EcmaScriptModule): StaticExportEntry[] {
  return staticExports.flatMap(({ entries }) => entries);
}

/** Undefined for `export * from`. */
export function exportedName({ exportName }: StaticExportEntry): string | undefined {
  return exportName.kind === 'Default' ? 'default' : (exportName.name ?? undefined);
}

export function staticSpecifiers(outline: EcmaScriptModule): string[] {
  return [...outline.staticImports, ...exportEntries(outline)].flatMap(
    ({ moduleRequest }) => moduleRequest?.value ?? [],
  );
}

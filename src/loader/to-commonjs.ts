// The source that require() gets for a TypeScript file: what tsc would write for "module": "commonjs".

import { cached } from './cache.js';
import { perContents } from './memo.js';
import { outlineOf } from './outline.js';
import { syntaxErrorAt } from './source.js';
import { withPrelude, withSourceMap } from './source-map.js';
import { type Compiled, stripped, withOwnHelpers } from './strip.js';
import { projectOf } from './tsconfig.js';

/** The key of a function on `module` that says whether an import() is better served by require(). */
export const PREFERS_REQUIRE = 'deathtest.prefersRequire';

/** As long as `import`, so that the source map stays true. */
const IMPORT = '$mport';

// Declared last, this replaces sucrase's helper, which copies. The module itself can be called and stubbed,
// as projects without esModuleInterop expect. Those that have it may also read `default`.
const helpers = (readsDefault: boolean): string => `
function _interopRequireWildcard(loaded, withDefault = ${readsDefault}) {
  if (!withDefault || loaded?.__esModule) return loaded;
  if (Object(loaded) !== loaded) return { default: loaded };
  return new Proxy(loaded, { get: (_, key) => key === 'default' && !(key in loaded) ? loaded : loaded[key] });
}
async function ${IMPORT}(specifier, options) {
  if (!module[Symbol.for('${PREFERS_REQUIRE}')](\`\${specifier}\`)) return import(specifier, options);
  await undefined;
  return _interopRequireWildcard(require(specifier), true);
}`;

const TSC_HELPERS = { __decorate: 'decorate', __param: 'decorateParam', __metadata: 'decorateMetadata' };

/** Tests of decorators apply them by hand, with `declare function __decorate` and tsc's copy of it in the file. */
function declaredTscHelpers(source: string): string {
  return Object.entries(TSC_HELPERS)
    .filter(([name]) => new RegExp(`^declare \\w+ ${name}\\b`, 'm').test(source))
    .map(([name, helper]) => {
      const path = JSON.stringify(require.resolve(`@oxc-project/runtime/helpers/${helper}`));
      return `\nfunction ${name}(...args) { return require(${path})(...args); }`;
    })
    .join('');
}

function convertImports(compiled: Compiled): Omit<Compiled, 'source'> {
  const { transform } = require('sucrase') as typeof import('sucrase');
  const remap = require('@jridgewell/remapping') as typeof import('@jridgewell/remapping').default;
  const { code, sourceMap } = transform(compiled.code, {
    transforms: ['imports'],
    disableESTransforms: true,
    filePath: 'stripped',
    sourceMapOptions: { compiledFilename: 'converted' },
  });
  const stripping = { version: 3, sources: ['source'], names: compiled.names, mappings: compiled.mappings };
  const { mappings, names } = remap([sourceMap, stripping] as Parameters<typeof remap>[0], () => null);
  return { code, mappings: mappings as string, names };
}

function convertFile(file: string, compiled: Compiled): Omit<Compiled, 'source'> {
  try {
    return convertImports(compiled);
  } catch (error) {
    const message = `Cannot compile ${file} to CommonJS: ${(error as Error).message}. Try it as an .mts file.`;
    throw syntaxErrorAt(message, { file, line: 1 });
  }
}

export const compileCommonJs = perContents((file): string => {
  const compiled = stripped(file);
  const { hasModuleSyntax, dynamicImports } = outlineOf(file);
  let { code } = compiled;
  for (const { start } of dynamicImports)
    code = code.slice(0, start) + IMPORT + code.slice(start + IMPORT.length);
  code = withOwnHelpers(code, (path) => path);
  const input = { ...compiled, code };
  const output = hasModuleSyntax
    ? { ...input, ...cached(file, code + compiled.mappings + compiled.names, () => convertFile(file, input)) }
    : withPrelude(projectOf(file).options?.alwaysStrict ? "'use strict';" : '', input);
  const needsHelpers = dynamicImports.length > 0 || output.code.includes('_interopRequireWildcard');
  const suffix = needsHelpers ? helpers(/\.default\b|\bdefault["':]/.test(output.code)) : '';
  return withSourceMap(file, { ...output, code: output.code + suffix + declaredTscHelpers(compiled.source) });
});

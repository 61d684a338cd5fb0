// Where our CommonJS departs from tsc's, so that what suites do under ts-node and other loaders goes on working.
import { parse } from 'cjs-module-lexer';
import ts from 'typescript6';
import { PREFERS_REQUIRE } from '../kinds.js';
import { specifierOf } from './links.js';
import type { Compiled, Export } from './types.js';

const IMPORT = '__deathtestImport';
/** As long as tsc's name for it, so that the source map stays true. */
const IMPORT_STAR = '$$importStar';

// tsc's helper copies the module. With this one the module itself can be called and stubbed, as projects without
// esModuleInterop expect. Those that have it may also read `default`.
const helpers = (readsDefault: boolean): string => `
function ${IMPORT_STAR}(loaded, withDefault = ${readsDefault}) {
  if (!withDefault || loaded?.__esModule) return loaded;
  if (Object(loaded) !== loaded) return { default: loaded };
  return new Proxy(loaded, { get: (_, key) => key === 'default' && !(key in loaded) ? loaded : loaded[key] });
}
async function ${IMPORT}(specifier, options) {
  if (!module[Symbol.for('${PREFERS_REQUIRE}')](\`\${specifier}\`)) return import(specifier, options);
  await undefined;
  return ${IMPORT_STAR}(require(specifier), true);
}`;

/** tsc would make a require() of each, which cannot load every ES module. Ours decides when it runs. */
export const keepDynamicImports: ts.TransformerFactory<ts.SourceFile> = (context) => (file) => {
  function visit(node: ts.Node): ts.Node {
    const visited = ts.visitEachChild(node, visit, context);
    if (!ts.isCallExpression(visited) || visited.expression.kind !== ts.SyntaxKind.ImportKeyword)
      return visited;
    return context.factory.updateCallExpression(
      visited,
      context.factory.createIdentifier(IMPORT),
      undefined,
      visited.arguments,
    );
  }
  return /\bimport\s*\(/.test(file.text) ? ts.visitEachChild(file, visit, context) : file;
};

function exportsOf(code: string): Export[] {
  // The lexer passes over a getter that calls a helper.
  const getters = Array.from(
    code.matchAll(/^Object\.defineProperty\(exports, "([^"\\]+)"/gm),
    ([, name]) => name as string,
  );
  try {
    const { exports, reexports } = parse(code);
    return [
      ...[...exports, ...getters].map((name) => ({ name })),
      ...reexports.map((specifier) => ({ from: { specifier } })),
    ];
  } catch {
    // It has `import.meta`, and will be compiled again as an ES module.
    return [];
  }
}

export function adaptCommonJs(
  emitted: string,
  file: ts.SourceFile,
): Pick<Compiled, 'code' | 'specifiers' | 'exports' | 'suspects'> {
  const written = file.statements.flatMap((statement) => specifierOf(statement) ?? []);
  const required = new Set(Array.from(emitted.matchAll(/\brequire\((["'])(.+?)\1\)/g), (match) => match[2]));
  // A re-export can be stubbed only if it is configurable.
  const code = emitted
    .replaceAll('__importStar(require(', () => `${IMPORT_STAR}(require(`)
    .replace(
      /^(Object\.defineProperty\(exports, ".*?", | +desc = )\{ enumerable: true, get:/gm,
      '$1{ enumerable: true, configurable: true, get:',
    );
  const readsDefault = /\.default\b/.test(code) || /\bdefault["':]/.test(file.text);
  return {
    code: code.includes(IMPORT) || code.includes(IMPORT_STAR) ? code + helpers(readsDefault) : code,
    // tsc writes what is not ASCII as escapes.
    specifiers: written.filter((specifier) => required.has(specifier) || /[^ -~]/.test(specifier)),
    exports: exportsOf(emitted),
    suspects: [],
  };
}

// The source that Node's ES module loader gets for a TypeScript file.

import { compiledAs, prepareToLoad } from './compile.js';
import type { Compiled } from './compiler/types.js';
import { eraseTypeNames } from './erase-types.js';
import { exportNames } from './exports.js';
import { formatOf } from './format.js';
import { declaredFormat } from './kinds.js';
import { requireFrom } from './resolve.js';
import { withSourceMap } from './source-map.js';

const REQUIRE = "process.getBuiltinModule('node:module').createRequire(import.meta.url)";

const COMMONJS_VARIABLES = {
  require: REQUIRE,
  __dirname: 'import.meta.dirname',
  __filename: 'import.meta.filename',
};

/** A file that never asked to be an ES module keeps CommonJS's variables. `import x = require()` works anywhere. */
function declareCommonJsVariables(file: string, { code, redeclared, hasImportEquals }: Compiled): string {
  const asked = declaredFormat(file) === 'module';
  return Object.entries(COMMONJS_VARIABLES)
    .filter(
      ([name]) =>
        (!asked || (hasImportEquals && name === 'require')) &&
        code.includes(name) &&
        !redeclared.includes(name),
    )
    .map(([name, value]) => `const ${name} = ${value};`)
    .join('');
}

export function compileModule(file: string): string {
  const compiled = compiledAs.module(file);
  const { code, prelude } = eraseTypeNames(file, compiled);
  return withSourceMap(file, { ...compiled, code }, declareCommonJsVariables(file, compiled) + prelude);
}

/**
 * An ES module that stands for a file that require() loads, so that there is one instance of it.
 * Variables stay live. A function is left as a plain property, which is what stubbing libraries expect.
 */
function facade(file: string, names: string[], defaultExport: string): string {
  const bindings = [...new Set(names)]
    .filter((name) => name !== 'default' && name !== '__esModule')
    .map((name, index) => {
      const key = JSON.stringify(name);
      return `let _${index} = watch(${key}, (value) => _${index} = value); export { _${index} as ${key} };`;
    });
  return `const loaded = ${REQUIRE}(${JSON.stringify(file)});
function watch(key, update) {
  const { value, writable, configurable } = Object.getOwnPropertyDescriptor(loaded ?? {}, key) ?? {};
  if (loaded?.__esModule && writable && configurable && typeof value !== 'function') {
    let current = value;
    Object.defineProperty(loaded, key, { get: () => current, set: (next) => { update(current = next); } });
  }
  return loaded?.[key];
}
${bindings.join('\n')}
export default ${defaultExport};
//# sourceURL=node:deathtest/facade`;
}

export function moduleSource(file: string): string {
  if (file.endsWith('.json')) {
    const data = requireFrom(file)(file);
    const names = Array.isArray(data) || typeof data !== 'object' ? [] : Object.keys(data ?? {});
    return facade(file, names, 'loaded');
  }
  prepareToLoad(file);
  if (formatOf(file) === 'module') return compileModule(file);
  return facade(
    file,
    exportNames(file),
    "loaded?.__esModule && 'default' in loaded ? loaded.default : loaded",
  );
}

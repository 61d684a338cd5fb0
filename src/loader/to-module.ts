// The source that Node's ES module loader gets for a TypeScript file.
import { pathToFileURL } from 'node:url';
import { eraseTypeNames } from './erase-types.js';
import { exportNames } from './exports.js';
import { formatOf } from './format.js';
import { declaredFormat } from './kinds.js';
import { requireFrom } from './resolve.js';
import { withPrelude, withSourceMap } from './source-map.js';
import { type Compiled, prepareToLoad, strip, stripped, withOwnHelpers } from './strip.js';

const REQUIRE = "process.getBuiltinModule('node:module').createRequire(import.meta.url)";

/** A file that never asked to be an ES module keeps CommonJS's variables. `import x = require()` works anywhere. */
function withCommonJsVariables(file: string, compiled: Compiled): Compiled {
  const { source } = compiled;
  const asked = declaredFormat(file) === 'module';
  const wanted = asked ? /\bimport\s+[\w$]+\s*=\s*require\s*\(/ : /\b(?:require|__dirname|__filename)\b/;
  if (!wanted.test(source)) return compiled;
  const paths = { __dirname: 'import.meta.dirname', __filename: 'import.meta.filename' };
  const redefined = strip(file, source, { define: { require: '__require', ...(asked ? {} : paths) } });
  return withPrelude(`const __require = ${REQUIRE};`, redefined);
}

export function compileModule(file: string): string {
  const compiled = withCommonJsVariables(file, stripped(file));
  const { code, prelude } = eraseTypeNames(file, compiled.code);
  const linked = withOwnHelpers(code, (path) => pathToFileURL(path).href);
  return withSourceMap(file, withPrelude(prelude, { ...compiled, code: linked }));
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

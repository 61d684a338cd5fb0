// Loads a bundle from V8's code cache. The cache holds every function compiled, so that no fork has to
// compile what it is the first to call. Where the package's folder is read-only, the bundle loads plainly.
import { accessSync, constants, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { Script } from 'node:vm';

const cacheFolder = `${__dirname}/.cache`;

/**
 * V8 refuses a cache that was made under other flags. It takes one that was made in another folder, but stacks then name
 * that folder, and the runner would mistake its own frames for the test's.
 */
function cachePath(name: string): string {
  const key = `${__dirname} ${process.execArgv} ${process.env.NODE_OPTIONS}`;
  let hash = 0;
  for (let index = 0; index < key.length; index++) hash = (Math.imul(hash, 31) + key.charCodeAt(index)) >>> 0;
  return `${cacheFolder}/${name}-${process.version}-${process.arch}-${hash.toString(36)}`;
}

function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

function compileAndStore(source: string, filename: string, path: string): Script {
  mkdirSync(cacheFolder, { recursive: true });
  accessSync(cacheFolder, constants.W_OK);
  const { setFlagsFromString } = require('node:v8') as typeof import('node:v8');
  setFlagsFromString('--no-lazy');
  const script = attempt(() => new Script(source, { filename }));
  setFlagsFromString('--lazy');
  const data = (script as Script).createCachedData();
  writeFileSync(`${path}.${process.pid}`, Buffer.concat([data, data]));
  renameSync(`${path}.${process.pid}`, path);
  return script as Script;
}

/** V8 runs a damaged cache unchecked. So it is stored twice: to compare the copies is quicker than any checksum here. */
function loadFromCache(source: string, filename: string, path: string): Script | undefined {
  const stored = readFileSync(path);
  const cachedData = stored.subarray(0, stored.length >> 1);
  if (!cachedData.equals(stored.subarray(cachedData.length))) return undefined;
  const script = new Script(source, { filename, cachedData });
  return script.cachedDataRejected === false ? script : undefined;
}

export function loadBundle(name: 'cli' | 'runtime'): unknown {
  const filename = require.resolve(`${__dirname}/${name}.cjs`);
  if (process.env.NODE_V8_COVERAGE) return require(filename);
  const source = `(function (module, exports, require, __dirname, dynamicImport) {${readFileSync(filename, 'utf8')}\n})`;
  // V8 tells sources apart by their length alone, and a build or an upgrade starts with an empty cache.
  const path = cachePath(name);
  const script =
    attempt(() => loadFromCache(source, filename, path)) ??
    attempt(() => compileAndStore(source, filename, path));
  if (!script) return require(filename);
  const module = { exports: {} };
  script.runInThisContext()(
    module,
    module.exports,
    createRequire(filename),
    __dirname,
    (url: string) => import(url),
  );
  return module.exports;
}

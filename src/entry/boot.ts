// Loads a bundle from V8's code cache. Where the package's folder is read-only, each process compiles it anew.
import { accessSync, constants, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { Script } from 'node:vm';
import type * as Compiler from '../system/loader/compiler/index.js';
import { withEagerCompiling } from '../system/node/v8-flags.js';

const cacheFolder = `${__dirname}/.cache`;
/** Coverage needs plain modules. And on Node 24 each `Script` leaves a leak that a sanitizer would blame on the test. */
const isWatchedByTool =
  Boolean(process.env.NODE_V8_COVERAGE) || /lib\S*[al]san/.test(process.env.LD_PRELOAD ?? '');

/**
 * V8 refuses a cache that was made under other flags. It takes one that was made in another folder, but stacks then name
 * that folder, and the runner would mistake its own frames for the test's. It tells sources apart by their length alone,
 * which is enough, since a build or an upgrade starts with an empty cache.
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

function store(script: Script, path: string): void {
  const data = script.createCachedData();
  writeFileSync(`${path}.${process.pid}`, Buffer.concat([data, data]));
  renameSync(`${path}.${process.pid}`, path);
}

function ensureWritableCache(): void {
  mkdirSync(cacheFolder, { recursive: true });
  accessSync(cacheFolder, constants.W_OK);
}

function compileAndStore(source: string, filename: string, path: string): Script {
  ensureWritableCache();
  const script = withEagerCompiling(() => new Script(source, { filename }));
  store(script, path);
  return script;
}

/** V8 runs a damaged cache unchecked. So it is stored twice: to compare the copies is quicker than any checksum here. */
function loadFromCache(source: string, filename: string, path: string): Script | undefined {
  const stored = readFileSync(path);
  const cachedData = stored.subarray(0, stored.length >> 1);
  if (!cachedData.equals(stored.subarray(cachedData.length))) return undefined;
  const script = new Script(source, { filename, cachedData });
  return script.cachedDataRejected === false ? script : undefined;
}

function wrappedSource(filename: string): string {
  return `(function (module, exports, require, __filename, __dirname, dynamicImport) {${readFileSync(filename, 'utf8')}\n})`;
}

function exportsOf(script: Script, filename: string): unknown {
  const module = { exports: {} };
  script.runInThisContext()(
    module,
    module.exports,
    createRequire(filename),
    filename,
    __dirname,
    (url: string) => import(url),
  );
  return module.exports;
}

/** The cache holds every function compiled, so that no fork has to compile what it is the first to call. */
export function loadBundle(name: 'cli' | 'runtime'): unknown {
  const filename = require.resolve(`${__dirname}/${name}.cjs`);
  if (isWatchedByTool) return require(filename);
  const source = wrappedSource(filename);
  const path = cachePath(name);
  const script =
    attempt(() => loadFromCache(source, filename, path)) ??
    attempt(() => compileAndStore(source, filename, path));
  return script ? exportsOf(script, filename) : require(filename);
}

/** Most of TypeScript is never called, so its cache holds only the functions that a first file needed. */
export function loadCompiler(): typeof Compiler {
  const filename = require.resolve(`${__dirname}/typescript.cjs`);
  if (isWatchedByTool) return require(filename);
  const source = wrappedSource(filename);
  // By now the runner has hidden its own flags from `execArgv`. The tag still tells them apart.
  const { cachedDataVersionTag } = require('node:v8') as typeof import('node:v8');
  const path = cachePath(`typescript-${cachedDataVersionTag().toString(36)}`);
  const cached = attempt(() => loadFromCache(source, filename, path));
  const script = cached ?? new Script(source, { filename });
  const compiler = exportsOf(script, filename) as typeof Compiler;
  let shouldStore = !cached;
  return {
    compile(request) {
      const compiled = compiler.compile(request);
      if (shouldStore) {
        shouldStore = false;
        attempt(() => {
          ensureWritableCache();
          store(script, path);
        });
      }
      return compiled;
    },
  };
}

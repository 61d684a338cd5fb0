import Module from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { hookIntoEsmLoader, keepRealRequire } from '../node/esm-loader.js';
import { hasLoaderThread } from '../node/loaded-builtins.js';
import { useCacheOf } from './cache.js';
import { useConditionsOf } from './conditions.js';
import { installPublicHooks } from './import-hooks.js';
import { hearOfImports, isOurs, resolveImport, resolveImportLater } from './import-steps.js';
import { hasForeignCompiler, installRequireHooks, type OnResolved } from './require-hooks.js';
import { moduleSource } from './to-module.js';

/** On the global object, since each bundle has a copy of this module. */
const INSTALLED = Symbol.for('deathtest.loader');

function installImportHooks(): void {
  const isHooked = hookIntoEsmLoader({
    resolve: resolveImport,
    resolveLater: resolveImportLater,
    supplies: (url, attributes, isTaken) => !(isTaken && hasForeignCompiler()) && isOurs(url, attributes),
    sourceOf: moduleSource,
  });
  if (isHooked) return;
  if (Module.registerHooks !== undefined) {
    installPublicHooks();
    keepRealRequire();
  } else if (!(hasForeignCompiler() && hasLoaderThread())) {
    // The maps are made on the other thread, which cannot turn them on here.
    process.setSourceMapsEnabled(true);
    // scripts/build.js makes this bundle from src/system/loader/thread-hooks.ts.
    Module.register(pathToFileURL(join(__dirname, 'hooks.cjs')));
  }
}

/** `root` is the working folder. A second call does nothing. */
export function installLoader(root: string, onResolved?: OnResolved, runFolder?: string): void {
  if (INSTALLED in globalThis) return;
  Object.defineProperty(globalThis, INSTALLED, { value: true });
  useCacheOf(root, runFolder);
  useConditionsOf(root);
  installRequireHooks(onResolved);
  if (onResolved) hearOfImports((file) => onResolved(file, undefined, file));
  installImportHooks();
}

import Module from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { useCacheOf } from './cache.js';
import { useConditionsOf } from './conditions.js';
import { hasForeignLoaderThread, installPublicHooks } from './import-hooks.js';
import { hearOfImports } from './import-steps.js';
import { installLegacyHooks, keepRealRequire } from './legacy-hooks.js';
import { hasForeignCompiler, installRequireHooks, type OnResolved } from './require-hooks.js';

/** On the global object, since each bundle has a copy of this module. */
const INSTALLED = Symbol.for('deathtest.loader');

function installImportHooks(): void {
  if (installLegacyHooks()) return;
  if (Module.registerHooks !== undefined) {
    installPublicHooks();
    keepRealRequire();
  } else if (!(hasForeignCompiler() && hasForeignLoaderThread())) {
    // The maps are made on the other thread, which cannot turn them on here.
    process.setSourceMapsEnabled(true);
    // scripts/build.js makes this bundle from src/system/loader/thread-hooks.ts.
    Module.register(pathToFileURL(join(__dirname, 'hooks.cjs')));
  }
}

/** Call it before any user code runs. `root` is the working folder. A second call does nothing. */
export function installLoader(root: string, onResolved?: OnResolved, runFolder?: string): void {
  if (INSTALLED in globalThis) return;
  Object.defineProperty(globalThis, INSTALLED, { value: true });
  useCacheOf(root, runFolder);
  useConditionsOf(root);
  installRequireHooks(onResolved);
  if (onResolved) hearOfImports((file) => onResolved(file, undefined, file));
  installImportHooks();
}

import { readFileSync } from 'node:fs';
import Module from 'node:module';
import type { LoadingModule } from '../loader/kinds.js';
import { perPath } from '../loader/memo.js';

/**
 * require() for a dependency of ours that is an ES module. It goes round the handler for `.js` files, where
 * tsx would compile the package to CommonJS, which then cannot find its import-only dependencies.
 */
export const requireOwnModule: (name: string) => unknown = perPath((name) => {
  const file = require.resolve(name);
  const module = new Module(file) as LoadingModule;
  module._compile(readFileSync(file, 'utf8'), file, 'module');
  return module.exports;
});

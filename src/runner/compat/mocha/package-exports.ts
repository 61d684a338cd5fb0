// `import { describe, it } from 'mocha'` gives functions that work only while mocha itself runs the file.
import { existsSync } from 'node:fs';
import { join, sep } from 'node:path';

const ENTRY_POINT = `${sep}mocha${sep}index.js`;
const NAMES = 'describe xdescribe suite it xit test before after beforeEach afterEach'.split(' ');

/** The CommonJS module whose exports mocha's entry point hands on, if that is about to load. */
function libraryOfMocha(request: string, importer: string | undefined, file: string): string | undefined {
  if (request === './lib/mocha' && importer?.endsWith(ENTRY_POINT)) return file;
  if (!file.endsWith(ENTRY_POINT)) return undefined;
  // From version 12 the entry point is an ES module, which copies the exports as it loads.
  const library = join(file, '../lib/mocha.cjs');
  return existsSync(library) ? library : undefined;
}

/** Hears of each module that is resolved, and puts the functions of `--globals` among mocha's exports. */
export function lendGlobalsToMocha(request: string, importer: string | undefined, file: string): void {
  const library = 'describe' in globalThis && libraryOfMocha(request, importer, file);
  if (!library) return;
  const exports = require(library);
  for (const name of NAMES) exports[name] = Reflect.get(globalThis, name);
}

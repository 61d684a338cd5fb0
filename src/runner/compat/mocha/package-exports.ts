// `import { describe, it } from 'mocha'` gives functions that work only while mocha itself runs the file.
import { sep } from 'node:path';

const ENTRY_POINT = `${sep}mocha${sep}index.js`;
const NAMES = 'describe xdescribe suite it xit test before after beforeEach afterEach'.split(' ');

/** As mocha's entry point asks for `library`, puts the functions of `--globals` among its exports. */
export function lendGlobalsToMocha(request: string, importer: string | undefined, library: string): void {
  if (request !== './lib/mocha' || !importer?.endsWith(ENTRY_POINT) || !('describe' in globalThis)) return;
  const exports = require(library);
  for (const name of NAMES) exports[name] = Reflect.get(globalThis, name);
}

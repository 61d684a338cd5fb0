// A module that one child loads, its siblings will load too. Children note them in a file, and the processes above
// them load the built-in ones and compile the others, once for all the children to come.
import { appendFileSync } from 'node:fs';
import { FileTail } from '../../system/files/file-tail.js';
import { hasLoadedOwnModule, requireOwnModule } from '../../system/node/commonjs.js';
import {
  builtinsLoadedSince,
  countLoadedBuiltins,
  isHarmlessBuiltin,
  loadBuiltin,
} from '../../system/node/loaded-builtins.js';
import { withOriginals } from '../../system/node/originals.js';
import { compileEagerly } from '../../system/node/v8-flags.js';
import { compileAhead, compiledHere } from './compiled-ahead.js';
import { expectRealForks, wantsHugePages } from './huge-pages.js';

const PLAIN_JAVASCRIPT = /^\/.*\.[cm]?js$/;
/** Not a module: the note of a process whose children cannot borrow. */
const HUGE_PAGES = 'huge pages';

const hasLoadedExeca = (): boolean => hasLoadedOwnModule('execa');

let notes: { path: string; tail: FileTail } | undefined;
let known = 0;
let knewExeca = false;
/** The files that one job has needed. Most are needed by no other. */
const seenOnce = new Set<string>();

/** Call it before a fork, which then notes only what it loads itself. */
export function markModulesKnown(): void {
  known = countLoadedBuiltins();
  knewExeca = hasLoadedExeca();
  compiledHere.length = 0;
}

/** Opens the file of notes. A worker does that once, and all the processes below it inherit it. */
export function shareModulesThrough(path: string): void {
  notes = { path, tail: new FileTail(path) };
}

export function noteLoadedModules(): void {
  const hasNews = countLoadedBuiltins() > known || compiledHere.length > 0 || hasLoadedExeca() !== knewExeca;
  if (!notes || !(hasNews || wantsHugePages())) return;
  const { path } = notes;
  withOriginals(() => {
    const names = [
      ...builtinsLoadedSince(known).filter(isHarmlessBuiltin),
      ...compiledHere.filter((file) => PLAIN_JAVASCRIPT.test(file)),
      ...(hasLoadedExeca() && !knewExeca ? ['execa'] : []),
      ...(wantsHugePages() ? [HUGE_PAGES] : []),
    ];
    try {
      if (names.length > 0) appendFileSync(path, `${names.join('\n')}\n`);
    } catch {
      // The next fork is only slower.
    }
  });
}

function loadEagerly(name: string): void {
  const wasEager = compileEagerly(!name.includes('undici'));
  loadBuiltin(name);
  compileEagerly(wasEager);
}

function takeNotes(onFile: (file: string) => void, childrenToCome: number): boolean {
  const text = notes?.tail.readText();
  if (!text) return false;
  withOriginals(() => {
    for (const name of new Set(text.split('\n'))) {
      if (name === 'execa') requireOwnModule(name);
      else if (name === HUGE_PAGES) expectRealForks(childrenToCome);
      else if (isHarmlessBuiltin(name)) loadEagerly(name);
      else if (PLAIN_JAVASCRIPT.test(name)) onFile(name);
    }
  });
  return true;
}

/** For a host: readies what its tests have noted since the last call, and gives whether there was anything. */
export function learnFromTests(): boolean {
  return takeNotes((file) => file in require.cache || compileAhead(file), 0);
}

/** For a worker: readies what its last job has noted. */
export function learnFromJob(childrenToCome: number): boolean {
  return takeNotes((file) => (seenOnce.has(file) ? compileAhead(file) : seenOnce.add(file)), childrenToCome);
}

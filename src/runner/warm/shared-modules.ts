// A module that one child loads, its siblings will load too. Children note them in a file, and the processes above
// them load the built-in ones and compile the others, once for all the children to come.
import { appendFileSync } from 'node:fs';
import { FileTail } from '../../system/files/file-tail.js';
import { nodeInternal } from '../../system/node/builtins.js';
import { withOriginals } from '../../system/node/originals.js';
import { compileEagerly } from '../../system/node/v8-flags.js';
import { hasLoadedExeca, loadExeca } from '../../system/process/spawn.js';
import { compileAhead, compiledHere } from './compiled-ahead.js';
import { expectRealForks, wantsHugePages } from './huge-pages.js';

/** Loading these has no effect that a test could see. */
const HARMLESS =
  /^(assert(\/strict)?|child_process|crypto|dns|fs\/promises|https?|http2|net|os|perf_hooks|readline|stream(\/promises|\/web)?|timers\/promises|tls|tty|v8|worker_threads|zlib|internal\/(deps\/undici\/undici|fs\/(streams|rimraf)|assert\/assertion_error|util\/(colors|comparisons)|test_runner\/(harness|runner|assert|snapshot|mock\/mock)))$/;
const PLAIN_JAVASCRIPT = /^\/.*\.c?js$/;
/** Not a module: the note of a process whose children cannot borrow. */
const HUGE_PAGES = 'huge pages';
const INTERNAL = 'internal/';
const PREFIX = 'NativeModule ';

export const { moduleLoadList } = process as unknown as { moduleLoadList: string[] };
const { getBuiltinModule } = process;

let notes: { path: string; tail: FileTail } | undefined;
let known = 0;
let knewExeca = false;
/** The files that one job has needed. Most are needed by no other. */
const seenOnce = new Set<string>();

/** Call it before a fork, which then notes only what it loads itself. */
export function markModulesKnown(): void {
  known = moduleLoadList.length;
  knewExeca = hasLoadedExeca();
  compiledHere.length = 0;
}

/** Opens the file of notes. A worker does that once, and all the processes below it inherit it. */
export function shareModulesThrough(path: string): void {
  notes = { path, tail: new FileTail(path) };
}

export function noteLoadedModules(): void {
  const hasNews = moduleLoadList.length > known || compiledHere.length > 0 || hasLoadedExeca() !== knewExeca;
  if (!notes || !(hasNews || wantsHugePages())) return;
  const { path } = notes;
  withOriginals(() => {
    const builtins = moduleLoadList.slice(known).map((entry) => entry.replace(PREFIX, ''));
    const names = [
      ...builtins.filter((name) => HARMLESS.test(name)),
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

function loadBuiltin(name: string): void {
  const wasEager = compileEagerly(!name.includes('undici'));
  if (name.startsWith(INTERNAL)) nodeInternal(name.slice(INTERNAL.length));
  else getBuiltinModule(name);
  compileEagerly(wasEager);
}

function takeNotes(onFile: (file: string) => void, childrenToCome: number): boolean {
  const text = notes?.tail.readText();
  if (!text) return false;
  withOriginals(() => {
    for (const name of new Set(text.split('\n'))) {
      if (name === 'execa') loadExeca();
      else if (name === HUGE_PAGES) expectRealForks(childrenToCome);
      else if (HARMLESS.test(name)) loadBuiltin(name);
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

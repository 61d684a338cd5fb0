// A built-in module that one fork loads, its siblings will load too. Forks note them in a file, and the
// processes above them load them once, for all the forks to come.
import { appendFileSync } from 'node:fs';
import { FileTail } from '../isolate/file-tail.js';
import { withOriginals } from '../isolate/originals.js';
import { hasLoadedExeca, loadExeca } from '../isolate/spawn.js';
import { expectRealForks, wantsHugePages } from './huge-pages.js';

/** Loading these has no effect that a test could see. */
const HARMLESS =
  /^(assert(\/strict)?|child_process|crypto|dns|fs\/promises|https?|net|os|perf_hooks|readline|stream(\/promises|\/web)?|timers\/promises|tls|tty|v8|worker_threads|zlib|internal\/(deps\/undici\/undici|fs\/(streams|rimraf)|assert\/assertion_error|util\/(colors|comparisons)))$/;
/** Not a module: the note of a process whose children cannot borrow. */
const HUGE_PAGES = 'huge pages';
const PREFIX = 'NativeModule ';

const { moduleLoadList } = process as unknown as { moduleLoadList: string[] };
const { getBuiltinModule } = process;

let notes: { path: string; tail: FileTail } | undefined;
let known = 0;
let knewExeca = false;

/** Call it before a fork, which then notes only what it loads itself. */
export function markModulesKnown(): void {
  known = moduleLoadList.length;
  knewExeca = hasLoadedExeca();
}

/** Opens the file of notes. A worker does that once, and all the processes below it inherit it. */
export function shareModulesThrough(path: string): void {
  notes = { path, tail: new FileTail(path) };
}

export function noteLoadedModules(): void {
  if (!notes || (moduleLoadList.length === known && hasLoadedExeca() === knewExeca && !wantsHugePages()))
    return;
  const { path } = notes;
  withOriginals(() => {
    const builtins = moduleLoadList.slice(known).map((entry) => entry.replace(PREFIX, ''));
    const names = [
      ...builtins.filter((name) => HARMLESS.test(name)),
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

/** Loads what forks have noted since the last call, and gives whether there was anything. */
export function loadNotedModules(childrenToCome = 0): boolean {
  const text = notes?.tail.readText();
  if (!text) return false;
  withOriginals(() => {
    for (const name of text.split('\n')) {
      if (name === 'execa') loadExeca();
      else if (name === HUGE_PAGES) expectRealForks(childrenToCome);
      else if (HARMLESS.test(name)) getBuiltinModule(name);
    }
  });
  return true;
}

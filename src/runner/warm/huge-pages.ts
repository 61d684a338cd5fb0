// A fork faults in every page of Node's code that it touches, unless that code lies on huge pages. A borrower finds
// it mapped already, so the code is moved only once it is known that there will be many real forks.
import { readFileSync } from 'node:fs';
import { addon } from '../../system/native/addon.js';
import { withOriginals } from '../../system/node/originals.js';

/** Moving Node's code takes about as long as it saves on this many forks. */
const FORKS_WORTH_HUGE_PAGES = 30;
/** Fewer may be the trials, or children that were too few to borrow. */
const FORKS_THAT_SHOW_A_HABIT = 4;

let hasHugePages = false;

function hugePagesAreOffered(): boolean {
  try {
    return !readFileSync('/sys/kernel/mm/transparent_hugepage/enabled', 'utf8').includes('[never]');
  } catch {
    return false;
  }
}

/** Whether this process keeps forking for real, and would gain from huge pages. */
export const wantsHugePages = (): boolean => !hasHugePages && addon().realForks() >= FORKS_THAT_SHOW_A_HABIT;

export function expectRealForks(count: number): void {
  if (hasHugePages || count < FORKS_WORTH_HUGE_PAGES) return;
  hasHugePages = true;
  if (withOriginals(hugePagesAreOffered)) addon().useHugePages();
}

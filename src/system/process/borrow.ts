// Says whether a child may borrow its parked parent's memory in place of copying it. The loan itself is the addon's
// work, in native/borrow, which forks after all if it finds that unsafe or slower.
import { addon } from '../native/addon.js';
import { retireOwnThreads } from './hazards.js';

/** A twin costs about as much as two forks, and the first loan little less than one. The variable is for our own tests. */
const CHILDREN_WORTH_A_TWIN = process.env.DEATHTEST_ALWAYS_BORROW ? 1 : 4;
const TRIAL_PASSED = 42;
const TRIAL_REFUSED = 43;

let isAllowed = false;
let unavailable: string | undefined;
let tried = false;

/** A lender whose memory cannot be put back says so in `journal`. Without one, there are only forks. */
export function allowBorrowing(journal: string | undefined): void {
  isAllowed = journal !== undefined;
  addon().reportSpoiltTo(journal ?? '');
}

/** It runs in a fork, since it takes Node's threads apart in a way that a later Node might not survive. */
function lendOnTrial(): number {
  const { reportSpoiltTo, startWorkerPool, retireThreads, fork, hasTwin, exit, reap, dismissTwin } = addon();
  const marker = [0];
  reportSpoiltTo('');
  startWorkerPool();
  retireThreads();
  const pid = fork(0, 1);
  if (pid === 0) {
    marker[0] = 1;
    exit(hasTwin() ? TRIAL_PASSED : TRIAL_REFUSED);
  }
  const status = (reap(pid, 1) as [number, number])[1];
  dismissTwin();
  return marker[0] === 0 ? status : 1;
}

function runTrial(): string | undefined {
  const pid = addon().fork(0);
  if (pid === 0) {
    try {
      addon().exit(lendOnTrial());
    } finally {
      addon().exit(1);
    }
  }
  const status = (addon().reap(pid, 1) as [number, number])[1];
  if (status === TRIAL_PASSED) return undefined;
  return status === TRIAL_REFUSED
    ? 'the system withholds something that it needs, such as /proc/self/pagemap or process_vm_readv'
    : `a trial loan failed on Node ${process.version} (status ${status})`;
}

/** Why this process cannot lend its memory, if it cannot. The first call tries it, and needs there to be no hazard. */
export function whyBorrowingIsUnavailable(): string | undefined {
  if (!tried) {
    tried = true;
    unavailable = 'a trial loan could not be started';
    unavailable = addon().prepareToLend() ?? runTrial();
  }
  return unavailable;
}

/** Call it when a look for hazards has found none. Gives whether to ask the addon for a loan. */
export function prepareLoan(expected: number): boolean {
  const isWorthIt = addon().hasTwin() || addon().realForks() + expected >= CHILDREN_WORTH_A_TWIN;
  if (!isAllowed || !isWorthIt || whyBorrowingIsUnavailable()) return false;
  retireOwnThreads();
  return true;
}

// For `deathtest doctor`: makes the trials that a worker makes, and prints why borrowing does not work, if it does not.
import { addon, findAddon } from '../isolate/addon.js';
import { whyBorrowingIsUnavailable } from '../isolate/borrow.js';
import { prepareForForks, whyForkIsUnavailable } from '../isolate/fork.js';
import { findHazard } from '../isolate/hazards.js';
import { nextTurn, writeSync } from '../isolate/originals.js';

export async function start(): Promise<void> {
  if (typeof findAddon() !== 'string') addon().becomeWorker(process.ppid);
  await nextTurn();
  prepareForForks([]);
  const problem = whyForkIsUnavailable()
    ? 'it needs the fast style'
    : ((await findHazard()) ?? whyBorrowingIsUnavailable());
  writeSync(1, problem ?? '');
}

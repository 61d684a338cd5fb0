// For `deathtest doctor`: makes the trials that a worker makes, and prints why borrowing does not work, if it does not.
import { addon, findAddon } from '../../system/native/addon.js';
import { nextTurn, writeSync } from '../../system/node/originals.js';
import { whyBorrowingIsUnavailable } from '../../system/process/borrow.js';
import { prepareForForks, whyForkIsUnavailable } from '../../system/process/fork.js';
import { findHazard } from '../../system/process/hazards.js';

export async function start(): Promise<void> {
  if (typeof findAddon() !== 'string') addon().becomeWorker(process.ppid);
  await nextTurn();
  prepareForForks([]);
  const problem = whyForkIsUnavailable()
    ? 'it needs the fast style'
    : ((await findHazard()) ?? whyBorrowingIsUnavailable());
  writeSync(1, problem ?? '');
}

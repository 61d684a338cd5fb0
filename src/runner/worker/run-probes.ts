// For `deathtest doctor`: makes the trials that a worker makes, and then every probe. It prints a line of JSON for each.

import { describeHazard } from '../../common/protocol/hazard.js';
import { TASK_CHANNEL } from '../../common/protocol/tasks.js';
import { findAddon } from '../../system/native/addon.js';
import { nextTurn, writeSync } from '../../system/node/originals.js';
import { probeAll } from '../../system/node/probes/all.js';
import { whyBorrowingIsUnavailable } from '../../system/process/borrow.js';
import { prepareForForks, whyForkIsUnavailable } from '../../system/process/fork.js';
import { findHazard, ownDescriptors } from '../../system/process/hazards.js';

export async function start(): Promise<void> {
  const report = (line: unknown): unknown => writeSync(1, `\n${JSON.stringify(line)}\n`);
  findAddon()?.becomeWorker(process.ppid);
  ownDescriptors.add(TASK_CHANNEL);
  await nextTurn();
  prepareForForks([]);
  const hazard = whyForkIsUnavailable() ? 'it needs the fast style' : await findHazard();
  report({
    whyNoLoans:
      typeof hazard === 'object' ? describeHazard(hazard) : (hazard ?? whyBorrowingIsUnavailable() ?? ''),
  });
  await probeAll(report);
  process.exit(0);
}

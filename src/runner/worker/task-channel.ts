// The socket over which a process gets its jobs. It has nothing to do until one comes, so it simply blocks.

import type { Job } from '../../common/protocol/job.js';
import { type ForkOutcome, TASK_CHANNEL } from '../../common/protocol/tasks.js';
import { encode } from '../../system/files/journal-writer.js';
import { parseJson, readSync, withOriginals, writeSync } from '../../system/node/originals.js';

const NEWLINE = 10;
const { allocUnsafeSlow, concat, from } = Buffer;
const chunk = allocUnsafeSlow(16 * 1024);

/** 0 once the coordinator has closed the socket, or is gone. */
function readChunk(): number {
  for (;;) {
    try {
      return readSync(TASK_CHANNEL, chunk);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EINTR') return 0;
    }
  }
}

/** Undefined when there are no more. */
export function receiveJob(): Job | undefined {
  const chunks: Buffer[] = [];
  for (let size = readChunk(); size > 0; size = readChunk()) {
    chunks[chunks.length] = from(chunk.subarray(0, size));
    if (chunk[size - 1] === NEWLINE) return parseJson(withOriginals(() => concat(chunks).toString()));
  }
  return undefined;
}

export function sendOutcome(outcome: ForkOutcome): void {
  writeSync(TASK_CHANNEL, `${encode(outcome)}\n`);
}

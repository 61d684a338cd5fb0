// The socket over which a process gets its work. It has nothing to do until some comes, so it simply blocks.
import { StringDecoder } from 'node:string_decoder';
import { TASK_CHANNEL } from '../../common/protocol/tasks.js';
import { encode } from '../../system/files/journal-writer.js';
import { parseJson, readSync, writeSync } from '../../system/node/originals.js';

const chunk = Buffer.allocUnsafeSlow(16 * 1024);
const decoder = new StringDecoder();
const lines: string[] = [];
let partialLine = '';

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

/** Undefined when there are no more. It needs the original built-ins. */
export function receive<Message>(): Message | undefined {
  while (lines.length === 0) {
    const size = readChunk();
    if (size === 0) return undefined;
    const [rest, ...others] = decoder.write(chunk.subarray(0, size)).split('\n');
    lines.push(partialLine + rest, ...others);
    partialLine = lines.pop() as string;
  }
  return parseJson(lines.shift() as string);
}

export function send(message: unknown): void {
  writeSync(TASK_CHANNEL, `${encode(message)}\n`);
}

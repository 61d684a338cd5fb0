// A replay prints before it comes to its statement, and a terminal or a pipe cannot be emptied as a file can. So the replay
// prints a mark there, and its parent drops all that came before.
import { sleep, writeSync } from '../../system/node/originals.js';

const START_MARK = '\x1b]deathtest;start\x07';

/** In the replay. A pipe may be full, and the stream may still hold some of the test's output. */
export async function markStart(name: 'stdout' | 'stderr'): Promise<void> {
  for (;;) {
    try {
      if (!process[name].writableLength) return void writeSync(name === 'stdout' ? 1 : 2, START_MARK);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') throw error;
    }
    await sleep(1);
  }
}

/** In the parent. Gives a function that copies the child's output to the file `fd`. */
export function copyInto(fd: number, afterMark: boolean): (data: Buffer) => void {
  let before = afterMark ? Buffer.alloc(0) : undefined;
  return (data) => {
    let wanted = data;
    if (before) {
      before = Buffer.concat([before.subarray(-START_MARK.length), data]);
      const mark = before.indexOf(START_MARK);
      if (mark < 0) return;
      wanted = before.subarray(mark + START_MARK.length);
      before = undefined;
    }
    writeSync(fd, wanted);
  };
}

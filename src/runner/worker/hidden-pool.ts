// tinypool talks to a worker over Node's channel to the parent. Every test is a fork of that worker, and would inherit the
// channel, and a preload module could hear its messages or, by faking `process.nextTick`, stop them. So the worker is
// started without one, and the messages go to and fro by plain reads and writes of the socket.
import { emptyStdin } from '../../system/files/descriptors.js';
import { addon } from '../../system/native/addon.js';
import { standInForChannel } from '../../system/node/channel.js';
import { readModulesAtOnce } from '../../system/node/esm-loader.js';
import { hasLoadedBuiltin } from '../../system/node/loaded-builtins.js';
import { nextTurn, OriginalPromise, withOriginals } from '../../system/node/originals.js';
import { maskConsoleStreams } from '../../system/node/stdio.js';
import { receive, send } from './task-channel.js';

let unmask: (() => void) | undefined;

/** Gives the promise on by hand, or the pool's function would show in the stack of every error in a test. */
export function answerWith<Answer>(work: Promise<Answer>): Promise<Answer> {
  return new OriginalPromise(async (resolve) => {
    resolve(await work);
    // tinypool looks at the console's streams before it answers, and those take a short run's worker 6 ms to load.
    unmask = hasLoadedBuiltin('stream') ? undefined : withOriginals(maskConsoleStreams);
  });
}

/** Call it before tinypool's code loads in this process. */
export async function keepPoolOutOfSight(): Promise<never> {
  // tinypool gives a worker a pipe there, and a test's standard input is to be empty.
  emptyStdin();
  readModulesAtOnce();
  delete process.env.TINYPOOL_WORKER_ID;
  let onAnswer = (): void => {};
  const deliver = await standInForChannel('__tinypool_state__', (answer) => {
    if (unmask) withOriginals(unmask);
    send(answer);
    onAnswer();
  });
  // No fork may come from within Node's loading of the pool's code, which it has yet to finish.
  for (await nextTurn(); ; await nextTurn()) {
    await new OriginalPromise<void>((resolve) => {
      onAnswer = resolve;
      withOriginals(() => deliver(receive() ?? addon().exit(0)));
    });
  }
}

// tinypool talks to a worker over Node's channel to the parent. Every test is a fork of that worker, and would inherit the
// channel, and a preload module could hear its messages or, by faking `process.nextTick`, stop them. So Node's channel is
// closed, and the messages go to and fro by plain reads and writes of the same socket.
import { openSync } from 'node:fs';
import { TASK_CHANNEL } from '../../common/protocol/tasks.js';
import { addon } from '../../system/native/addon.js';
import { closeChannel, standInForChannel } from '../../system/node/channel.js';
import { closeSync, nextTurn, OriginalPromise, withOriginals } from '../../system/node/originals.js';
import { receive, send } from './task-channel.js';

async function passMessagesOn(): Promise<never> {
  let onAnswer = (): void => {};
  const deliver = await standInForChannel('__tinypool_state__', (answer) => {
    send(answer);
    onAnswer();
  });
  // No fork may come from within Node's loading of the pool's code, which it has yet to finish.
  for (await nextTurn(); ; await nextTurn()) {
    const message = receive() ?? addon().exit(0);
    await new OriginalPromise<void>((resolve) => {
      onAnswer = resolve;
      withOriginals(() => deliver(message));
    });
  }
}

/** Call it before tinypool's code loads in this process. */
export function keepPoolOutOfSight(): void {
  const spare = openSync('/dev/null', 'r');
  // tinypool gives a worker a pipe there, and a test's standard input is to be empty.
  addon().redirect(spare, 0);
  addon().replace(TASK_CHANNEL, spare);
  closeChannel();
  addon().replace(spare, TASK_CHANNEL);
  closeSync(spare);
  delete process.env.TINYPOOL_WORKER_ID;
  passMessagesOn();
}

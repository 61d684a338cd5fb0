// The parent's side: it keeps the deadline, talks to the child, and collects its ending.

import { describeError } from '../../common/print/error.js';
import { now } from '../../common/protocol/clock.js';
import { OUTPUT_LIMIT_BYTES } from '../../common/protocol/job.js';
import { describeStatus } from '../../common/protocol/journal.js';
import { AssertionFailure } from '../../common/record/failure.js';
import type { StatementHost } from '../../common/record/scope.js';
import {
  clearInterval,
  OriginalPromise,
  setInterval,
  sleep,
  withOriginals,
} from '../../system/node/originals.js';
import { killChild, killLeftovers } from '../../system/process/signals.js';
import type { Capture } from './capture.js';
import type { Child } from './child.js';
import type { Ending } from './ending.js';
import { type Conversation, createInteractiveChild } from './interact.js';
import type { DeathOptions, ExitStatus } from './types.js';

const WATCH_MS = 10;
/** For a replay whose start does not count against its test. */
const REPLAY_START_LIMIT_MS = 60_000;
const FLOODED = `wrote more than ${OUTPUT_LIMIT_BYTES / 2 ** 20} MiB of output, which is the limit.`;

export interface Supervision {
  child: Child;
  capture: Capture;
  options: DeathOptions;
  host: StatementHost;
  isReplay: boolean;
  start: number;
  /** Milliseconds from `start` that the test can spare. The statement's own timeout starts when it does. */
  timeLeft: number;
}

function whyNotReached({ capture, isReplay }: Supervision, status: ExitStatus): string {
  const missed = withOriginals(() => capture.records().find((record) => record.type === 'missed'));
  const reason = missed?.reason ?? `its process ${describeStatus(status)} first`;
  if (!isReplay) return `could not be started: ${reason}.`;
  return (
    `was never run: the replay did not reach the statement, because ${reason}.\n` +
    '            The threadsafe style runs the test again from its start, so it must take the same path each time.'
  );
}

export async function supervise(supervision: Supervision): Promise<Ending> {
  const { child, capture, options, host } = supervision;
  let { start, timeLeft } = supervision;
  const conversation: Conversation = { over: false, prompted: false };
  let reachedAt: number | undefined;
  let problem: string | undefined;
  let abandonInteraction = (): void => {};

  function giveUp(reason: string): void {
    problem ??= reason;
    if (!conversation.over) killChild(child.pid);
    abandonInteraction();
  }

  function watch(): void {
    if (reachedAt === undefined) {
      const isStarting = supervision.isReplay && now() - supervision.start < REPLAY_START_LIMIT_MS;
      if (isStarting && host.replays?.restartClock?.()) {
        start = now();
        timeLeft = host.timeLeft();
      }
      if (capture.hasReached) reachedAt = now();
    }
    const ownLimit = options.timeout && reachedAt !== undefined && now() - reachedAt > options.timeout;
    if (ownLimit || now() - start > timeLeft) {
      const waiting = conversation.awaited ? `, while interact waited for ${conversation.awaited}` : '';
      const stage =
        reachedAt === undefined ? ', and the replay did not reach the statement by then' : waiting;
      const advice = ownLimit ? undefined : host.adviseOnTime?.();
      const limit = ownLimit ? options.timeout : timeLeft | 0;
      giveUp(`timed out after ${limit} ms${stage}.${advice ? `\n            ${advice}` : ''}`);
    }
    const misuse = capture.flooded ? FLOODED : host.findMisuse?.();
    if (misuse) giveUp(misuse);
  }

  async function talk(): Promise<void> {
    // A replay's input and output are the statement's only from here on.
    while (!capture.hasReached && !conversation.over) await sleep(1);
    if (!capture.hasReached) return;
    if (options.stdin !== undefined && !conversation.over) child.input?.write(options.stdin);
    try {
      await options.interact?.(createInteractiveChild(child, capture, conversation));
    } catch (error) {
      const said =
        error instanceof AssertionFailure
          ? 'an assertion failed'
          : withOriginals(() => describeError(error).message);
      giveUp(`interact failed: ${said}`);
    }
    if (!conversation.over && !(options.tty && options.interact)) child.input?.end();
  }

  const watcher = 'code' in child.ended ? undefined : setInterval(watch, WATCH_MS);
  const talking =
    child.input &&
    child.pid > 0 &&
    (options.stdin !== undefined || options.interact) &&
    new OriginalPromise<void>((resolve) => {
      abandonInteraction = resolve;
      withOriginals(() => talk().then(resolve, resolve));
    });
  try {
    let status: ExitStatus;
    try {
      status = await child.ended;
    } finally {
      conversation.over = true;
      killLeftovers(child.pid);
      capture.withEachPipe('drain');
    }
    await talking;
    // While this process was parked, the limits were kept on its behalf.
    if (!watcher && status.signal === 'SIGKILL') watch();
    problem ??= capture.flooded ? FLOODED : host.findMisuse?.();
    if (!capture.hasReached) problem ??= whyNotReached(supervision, status);
    const output = { stdout: capture.text('stdout'), stderr: capture.text('stderr') };
    return { ...status, ...output, records: capture.records(), problem, prompted: conversation.prompted };
  } finally {
    if (watcher) clearInterval(watcher);
    child.release?.();
  }
}

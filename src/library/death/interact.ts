import { stripVTControlCharacters, types } from 'node:util';
import { printToString } from '../../common/print/print.js';
import { sleep, withOriginals } from '../../system/node/originals.js';
import { signalProcess } from '../../system/process/signals.js';
import type { Capture } from './capture.js';
import type { Child } from './child.js';
import { withoutPosition } from './judge.js';
import { toSignalNumber } from './predicates.js';
import type { InteractiveChild } from './types.js';

const POLL_MS = 2;
const STREAMS = ['stdout', 'stderr'] as const;

type View = (written: string) => string;

/** The last of the codes may not have arrived whole yet. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: a terminal's codes start with it
const UNFINISHED_CODE = /\x1b(\[[\d;?]*)?$/;
const asSeen: View = (written) =>
  written.includes('\x1b') ? stripVTControlCharacters(written.replace(UNFINISHED_CODE, '')) : written;
/** The second is for a pattern that asks for the codes themselves. */
const VIEWS: View[] = [asSeen, (written) => written];

export interface Conversation {
  /** The child has been reaped, so its pid is no longer ours to signal. */
  over: boolean;
  prompted: boolean;
  /** What `waitFor` is waiting for. */
  awaited?: string | undefined;
}

function toRegExp(pattern: string | RegExp): RegExp {
  if (types.isRegExp(pattern)) return withoutPosition(pattern);
  if (typeof pattern === 'string') return new RegExp(pattern.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'));
  throw new TypeError(`waitFor takes a string or a RegExp, not ${printToString(pattern)}.`);
}

export function createInteractiveChild(
  child: Child,
  capture: Capture,
  conversation: Conversation,
): InteractiveChild {
  const heard = { stdout: '', stderr: '' };
  const positions = new Map<string, { view: View; end: number }>();
  for (const stream of STREAMS) capture[stream].readText(capture.startOf(stream));

  /** A pattern goes on in the view in which it first matched, so that it finds no place twice. */
  function search(pattern: RegExp): RegExpExecArray | undefined {
    for (const stream of STREAMS) {
      heard[stream] += capture[stream].readText();
      const key = `${stream}${pattern}`;
      const last = positions.get(key);
      for (const view of last ? [last.view] : VIEWS) {
        const from = last?.end ?? 0;
        const match = pattern.exec(view(heard[stream]).slice(from));
        if (!match) continue;
        positions.set(key, { view, end: from + match.index + match[0].length });
        return match;
      }
    }
    return undefined;
  }

  /** A child that has already run out of work did not shut down on request. */
  function prompt(send: () => void): void {
    if (conversation.over) return;
    conversation.prompted ||= !capture.has('drained');
    send();
  }

  return {
    pid: child.pid,
    async waitFor(pattern) {
      const wanted = withOriginals(() => toRegExp(pattern));
      conversation.awaited = printToString(pattern);
      for (;;) {
        const { over } = conversation;
        const match = withOriginals(() => search(wanted));
        if (match) {
          conversation.awaited = undefined;
          return match;
        }
        if (over) throw new Error(`The child ended without printing ${printToString(pattern)}.`);
        await sleep(POLL_MS);
      }
    },
    write: (text) => prompt(() => child.input?.write(text)),
    end: () => prompt(() => child.input?.end()),
    closeOutput(stream = 'stdout') {
      if (stream !== 'stdout' && stream !== 'stderr')
        throw new TypeError(`closeOutput takes 'stdout' or 'stderr', not ${printToString(stream)}.`);
      const pipe = capture.pipes[stream];
      if (!pipe) throw new TypeError('closeOutput needs a pipe to close. Give the assertion pipe: true.');
      prompt(() => pipe.close());
    },
    kill(signal = 'SIGTERM') {
      const number = toSignalNumber(signal, 'kill');
      prompt(() => signalProcess(child.pid, number));
    },
  };
}

// vitest's modules are compiled in its main process. A death child gets them by way of the test's worker, on a socket of
// its own, since one that died in the middle of a message would spoil the worker's channel.
import { addressFor, MessageSocket } from '../../system/process/message-socket.js';
import type { Relay } from '../runner.js';
import type { Rpc } from './worker.js';

type Question = { id: number; method: string; args: unknown[] };
type Answer = { id: number; value?: unknown; error?: unknown };

/** The other calls report something, and a child has nothing to report. */
const RELAYED = /^(fetch\w*|resolve\w*|transform)$/;

/** In the test's worker. */
export async function openRelay(rpc: Rpc, scratch: string): Promise<Relay> {
  const address = addressFor(scratch);
  const close = await MessageSocket.serve<Question, Answer>(address, async ({ id, method, args }, socket) => {
    try {
      socket.send({ id, value: RELAYED.test(method) ? await rpc[method]?.(...args) : undefined });
    } catch (error) {
      socket.send({ id, error });
    }
  });
  return { address, close };
}

/** In the child. Gives a function that makes one of vitest's calls. */
export function connectToRelay(address: string): (method: string, args: unknown[]) => Promise<unknown> {
  const waiting = new Map<number, (answer: Answer) => void>();
  let count = 0;
  let socket: MessageSocket<Answer, Question> | undefined;
  return async (method, args) => {
    // An annotation is handed back, as vitest would after storing it.
    if (!RELAYED.test(method)) return method === 'onTaskArtifactRecord' ? args[1] : undefined;
    socket ??= MessageSocket.connect(address, (answer) => waiting.get(answer.id)?.(answer));
    const id = count++;
    socket.keepsAlive(true).send({ id, method, args });
    const answer = await new Promise<Answer>((resolve) => waiting.set(id, resolve));
    waiting.delete(id);
    socket.keepsAlive(waiting.size > 0);
    if ('error' in answer) throw answer.error;
    return answer.value;
  };
}

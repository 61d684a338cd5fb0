// A worker that goes on with a file announces it, and its finished tests, once more. Reporters must hear of each once.
import type { Message } from './main-process.js';

type TaskEvent = [id: string, name: string];

const ONCE_FOR_EACH_TASK = /^(test|suite)-(prepare|finished)$/;

export class Repeats {
  private readonly fromEarlierWorkers = new Set<string>();
  private fromThisWorker: string[] = [];

  beginWorker(): void {
    for (const key of this.fromThisWorker) this.fromEarlierWorkers.add(key);
    this.fromThisWorker = [];
  }

  /** Gives the message without what has been said before, or nothing if that was all of it. */
  filter(message: Message): Message | undefined {
    const { m: method, a: args = [] } = message;
    if (method === 'onQueued' || method === 'onCollected') {
      const files = [args[0]].flat() as { id: string }[];
      return this.isNew(`${method} ${files.map(({ id }) => id)}`) ? message : undefined;
    }
    if (method !== 'onTaskUpdate') return message;
    const isWanted = ([id, name]: TaskEvent): boolean =>
      !ONCE_FOR_EACH_TASK.test(name) || this.isNew(`${id} ${name}`);
    return { ...message, a: [args[0], (args[1] as TaskEvent[]).filter(isWanted)] };
  }

  private isNew(key: string): boolean {
    this.fromThisWorker.push(key);
    return !this.fromEarlierWorkers.has(key);
  }
}

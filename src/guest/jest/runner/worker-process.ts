// A process of the runner's pool. jest's own test worker runs each file, and we follow it there.
import { types } from 'node:util';
import { offerChannel } from '../../../system/node/channel.js';
import { Recorder } from '../../crashes/recorder.js';
import { spinLimit } from '../../crashes/spin-limit.js';
import { loadTestWorker, type TestWorker, whenFileStarts } from '../test-worker.js';
import { Follower } from './follow.js';
import type { Answer, Task } from './main-process.js';
import type { Fact } from './resume.js';

/** `setupFiles` and the environment load before we can tell their compiling from their running. */
const SET_UP_FACTOR = 10;

let prepared: { recorder: Recorder<Fact>; testWorker: TestWorker } | undefined;
let currentTask: Task;

function prepare({ files, workerFile, runtimeFile }: Task): NonNullable<typeof prepared> {
  const recorder = new Recorder<Fact>(files);
  // jest's worker sends its events as [kind, [name, arguments]].
  offerChannel((message) => {
    const [name, args] = (message as [unknown, [string, unknown[]]])[1];
    recorder.write({ type: 'event', name, args: JSON.parse(toJson(args)) });
  });
  whenFileStarts(runtimeFile, (runtime) => new Follower(runtime, recorder, currentTask));
  return { recorder, testWorker: loadTestWorker(workerFile) };
}

/** A failure's details hold the test's own values, which may be circular or have no JSON. */
function toJson(value: unknown): string {
  try {
    return JSON.stringify(value);
  } catch {
    const holders: unknown[] = [];
    return JSON.stringify(value, function (this: unknown, _, member: unknown) {
      if (typeof member === 'bigint') return `${member}n`;
      if (typeof member !== 'object' || types.isProxy(member)) return member;
      holders.length = holders.indexOf(this) + 1;
      return holders.includes(member) ? '[Circular]' : (holders[holders.push(member) - 1] as object);
    });
  }
}

export async function runTask(task: Task | Record<string, never>): Promise<Answer> {
  if (!task.path) process.exit(0);
  currentTask = task as Task;
  const { path, config, globalConfig, context, moduleMap } = currentTask;
  prepared ??= prepare(currentTask);
  const { recorder, testWorker } = prepared;
  recorder.begin({ id: path, kind: 'file', name: path }, 'load');
  recorder.allow(spinLimit() * SET_UP_FACTOR);
  const answer = (hasResult: boolean, value: unknown): Answer => ({
    hasResult,
    json: toJson(value),
    heapUsed: process.memoryUsage().heapUsed,
  });
  if (moduleMap)
    await testWorker.setup({ serializableResolvers: [{ config, serializableModuleMap: moduleMap }] });
  return await testWorker.worker({ config, globalConfig, context, path }).then(
    (result) => answer(true, result),
    (error) => answer(false, error),
  );
}

// The start of a process of the plug-in's. It loads vitest's own worker, and gives that a socket in place of a channel.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { offerChannel } from '../../../system/node/channel.js';
import { poseAs } from '../../../system/node/process-object.js';
import { leave } from '../../../system/process/fork.js';
import { MessageSocket } from '../../../system/process/message-socket.js';
import { Recorder } from '../../crashes/recorder.js';
import { addMatchersToEachFile } from '../add-matchers.js';
import type { TestRunnerClass } from '../worker.js';
import { follow } from './follow.js';
import type { Assignment, Briefing, Role } from './main-process.js';
import { serveAsTemplate } from './template-process.js';

let socket: MessageSocket<unknown, unknown> | undefined;

async function loadVitest(home: string): Promise<TestRunnerClass> {
  const program = join(home, 'workers/forks.js');
  poseAs([process.execPath, program]);
  offerChannel((message) => socket?.send(message));
  await import(pathToFileURL(program).href);
  const { TestRunner } = await import(pathToFileURL(join(home, 'index.js')).href);
  addMatchersToEachFile(TestRunner);
  return TestRunner;
}

function work(Runner: TestRunnerClass, { address, files }: Assignment): void {
  let isBriefed = false;
  socket = MessageSocket.connect(address, (message) => {
    if (isBriefed) return (process as NodeJS.EventEmitter).emit('message', message);
    isBriefed = true;
    return follow(Runner, new Recorder(files), message as Briefing);
  });
  socket.socket.on('close', () => leave(1));
  socket.send('ready');
}

export async function start(role: Role): Promise<void> {
  const load = (): Promise<TestRunnerClass> => loadVitest(role.home);
  if (role.kind === 'worker') return work(await load(), role.assignment);
  const { loaded, assignment } = await serveAsTemplate(role, load);
  work(loaded, assignment);
}

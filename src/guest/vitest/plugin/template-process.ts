// A template loads vitest and an environment, and none of the user's code. Each file's process is a fork of it.
import { addon, STOP_POLLING } from '../../../system/native/addon.js';
import { watchSignal } from '../../../system/node/handles.js';
import { closeSync, nextTurn, openSync } from '../../../system/node/originals.js';
import { makeRandomnessForkSafe, moveOnV8sSeeds } from '../../../system/node/randomness.js';
import { fork, leave } from '../../../system/process/fork.js';
import { hasMoreThreadsThanPlainNode } from '../../../system/process/hazards.js';
import { MessageSocket } from '../../../system/process/message-socket.js';
import { SIGCHLD, stopChild, toExitStatus } from '../../../system/process/signals.js';
import { awaitIdlePool, POOL_LIMIT_MS } from '../../../system/process/thread-pool.js';
import { prepareToFork } from '../../shared/prepare.js';
import type { Assignment, FromTemplate, Role, ToTemplate } from './main-process.js';
import { warmUp } from './warm-up.js';

function takeOutputs({ files }: Assignment): void {
  for (const [index, path] of [files.stdout, files.stderr].entries()) {
    const fd = openSync(path, 'a');
    addon().redirect(fd, index + 1);
    closeSync(fd);
  }
}

/** Settles only in a fork. */
function forkOnRequest(address: string, obstacle: string | undefined): Promise<Assignment> {
  const pids = new Map<number, number>();
  const watcher = obstacle ? undefined : watchSignal(SIGCHLD, reap);
  let becomeWorker: (assignment: Assignment) => void;
  let queue = Promise.resolve();
  const socket = MessageSocket.connect<ToTemplate, FromTemplate>(address, (request) => {
    const pid = pids.get(request.id) ?? 0;
    if ('assignment' in request) queue = queue.then(() => forkFor(request.id, request.assignment));
    else stopChild(pid, request.signal);
  });
  const quit = (): never => leave(0);

  function reap(): void {
    for (const [id, pid] of pids) {
      const reaped = addon().reap(pid, 0);
      if (!reaped) continue;
      pids.delete(id);
      socket.send({ type: 'ended', id, status: toExitStatus(reaped[1]) });
    }
  }

  async function forkFor(id: number, assignment: Assignment): Promise<void> {
    await nextTurn();
    moveOnV8sSeeds();
    let pid: number;
    try {
      pid = fork({ flags: STOP_POLLING });
    } catch (error) {
      return socket.send({ type: 'refused', id, obstacle: `a fork failed (${(error as Error).message})` });
    }
    if (pid !== 0) {
      pids.set(id, pid);
      return socket.send({ type: 'started', id, pid });
    }
    watcher?.close();
    socket.socket.off('close', quit).destroy();
    takeOutputs(assignment);
    becomeWorker(assignment);
    // The requests that wait behind this one are the template's.
    await new Promise(() => {});
  }

  socket.socket.on('close', quit);
  socket.send({ type: 'ready', obstacle });
  return new Promise((resolve) => {
    becomeWorker = resolve;
  });
}

/** Settles only in a fork, with what `load` gave the template. */
export async function serveAsTemplate<Loaded>(
  role: Extract<Role, { kind: 'template' }>,
  load: () => Promise<Loaded>,
): Promise<{ loaded: Loaded; assignment: Assignment }> {
  const unavailable = prepareToFork(() => {});
  if (unavailable) await forkOnRequest(role.address, unavailable);
  // Before anything can keep the functions that this replaces.
  makeRandomnessForkSafe();
  const loaded = await load();
  await warmUp(role);
  await awaitIdlePool(POOL_LIMIT_MS);
  const obstacle = hasMoreThreadsThanPlainNode() ? `loading ${role.environment} starts a thread` : undefined;
  return { loaded, assignment: await forkOnRequest(role.address, obstacle) };
}

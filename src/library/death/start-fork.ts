// The fast style: the statement runs in a fork of the test, with all its locals.
import type { Socket } from 'node:net';
import { OUTPUT_LIMIT_BYTES } from '../../common/protocol/job.js';
import type { StatementHost } from '../../common/record/scope.js';
import { emptyStdin } from '../../system/files/descriptors.js';
import { addon, NEW_SESSION, STOP_POLLING } from '../../system/native/addon.js';
import { watchSignal } from '../../system/node/handles.js';
import {
  clearInterval,
  closeSync,
  OriginalPromise,
  setInterval,
  withOriginals,
} from '../../system/node/originals.js';
import { STDIO_RESET } from '../../system/node/probes/for-verdicts.js';
import { describeBroken } from '../../system/node/probes/part.js';
import { renewStreams } from '../../system/node/stdio.js';
import { fork, type Parked } from '../../system/process/fork.js';
import { canBeWoken, ownDescriptors } from '../../system/process/hazards.js';
import { SIGCHLD, toExitStatus } from '../../system/process/signals.js';
import type { Capture } from './capture.js';
import type { Child, Input } from './child.js';
import { handOverPipes } from './pipes.js';
import { takesInput } from './start-program.js';
import { openTerminal } from './terminal.js';
import type { DeathOptions, ExitStatus } from './types.js';

const { min } = Math;
const activeResources = process.getActiveResourcesInfo;

const BLOCK_MS = 50;
/** In case a test's own addon has taken the signal. */
const REAP_POLL_MS = 50;

/** The ways to stop waiting for, and to stop holding the input of, the children of this process. */
const parentDuties = new Set<() => void>();

function whenReaped(pid: number): Promise<ExitStatus> {
  return new OriginalPromise((resolve, reject) => {
    const stop = (): void => {
      parentDuties.delete(stop);
      clearInterval(poll);
      watcher.close();
    };
    const look = (): void => {
      try {
        const reaped = addon().reap(pid, 0);
        if (!reaped) return;
        resolve(toExitStatus(reaped[1]));
      } catch (error) {
        reject(error);
      }
      stop();
    };
    const poll = setInterval(look, REAP_POLL_MS);
    const watcher = watchSignal(SIGCHLD, look);
    parentDuties.add(stop);
    look();
  });
}

function renew(streams: 'stdin' | 'all'): void {
  if (!withOriginals(() => renewStreams(streams))) throw new Error(describeBroken(STDIO_RESET));
}

function openInput(fd: number): Socket {
  const net = require('node:net') as typeof import('node:net');
  return new net.Socket({ fd, readable: false }).on('error', () => {});
}

interface Stdio {
  /** Puts them on the child's descriptors 0 to 2. */
  adopt(): void;
  /** The parent's side. */
  open(): Input | undefined;
  close(): void;
}

function terminalStdio(capture: Capture): Stdio {
  const { fd, input, close } = openTerminal(capture);
  function adopt(): void {
    addon().takeTerminal(fd);
    for (const target of [0, 1, 2]) addon().redirect(fd, target);
    renew('all');
  }
  return { adopt, open: () => input, close };
}

function fileStdio(capture: Capture, withInput: boolean, hasFiles: boolean): Stdio {
  const ends = withInput ? addon().pipe() : undefined;
  let input: Socket | undefined;
  function close(): void {
    parentDuties.delete(close);
    if (!ends) return;
    ownDescriptors.delete(ends[1]);
    if (input) input.destroy();
    else for (const fd of ends) closeSync(fd);
  }
  return {
    adopt() {
      addon().redirect(capture.childEnd('stdout'), 1);
      addon().redirect(capture.childEnd('stderr'), 2);
      if (ends) addon().redirect(ends[0], 0);
      // Another runner's stdin may be a terminal, and its streams are made for pipes.
      else if (!hasFiles) emptyStdin();
      if (!hasFiles || capture.pipes.stdout) renew('all');
      else if (ends) renew('stdin');
      close();
    },
    open() {
      if (!ends) return undefined;
      closeSync(ends[0]);
      ownDescriptors.add(ends[1]);
      parentDuties.add(close);
      input = withOriginals(() => openInput(ends[1]));
      return input;
    },
    close,
  };
}

/** A statement's own timeout counts from when it is reached, which only a parent that is awake can see. */
function parkIfIdle(options: DeathOptions, { stdout, stderr }: Capture, ms: number): Parked | undefined {
  if (
    options.tty ||
    options.pipe ||
    options.timeout ||
    takesInput(options) ||
    activeResources().length > 0 ||
    canBeWoken()
  )
    return undefined;
  return {
    expected: 1,
    limits: { ms: ms + 1, bytes: OUTPUT_LIMIT_BYTES, stdout: stdout.fd, stderr: stderr.fd },
  };
}

/** In the child it gives what that has to do before the statement. */
export function startFork(
  options: DeathOptions,
  capture: Capture,
  host: StatementHost,
  timeLeft: number,
): Child | { takeStdio(): void } {
  const parked = host.mayPark() ? parkIfIdle(options, capture, timeLeft) : undefined;
  const stdio = options.tty
    ? terminalStdio(capture)
    : fileStdio(capture, takesInput(options), host.hasFilesForStdio);
  const handover = handOverPipes();
  let pid: number;
  try {
    pid = fork({ flags: STOP_POLLING | (options.tty ? NEW_SESSION : 0), parked });
  } catch (error) {
    handover?.awaitChild();
    stdio.close();
    throw error;
  }
  if (pid === 0) {
    if (parentDuties.size > 0) withOriginals(() => parentDuties.forEach((stop) => void stop()));
    const takeStdio = (): void => {
      stdio.adopt();
      handover?.closeInChild();
    };
    return { takeStdio };
  }
  handover?.awaitChild();
  const input = stdio.open();
  // Most statements die at once. With nothing else to do, that is far cheaper to wait for without the event loop.
  if (!input && !options.pipe && activeResources().length === 0)
    addon().awaitExit(pid, min(options.timeout || BLOCK_MS, BLOCK_MS));
  const reaped = input ? undefined : addon().reap(pid, 0);
  if (reaped) return { pid, input, ended: toExitStatus(reaped[1]) };
  const ended = (async () => {
    try {
      return await whenReaped(pid);
    } finally {
      stdio.close();
    }
  })();
  return { pid, input, ended };
}

// The fast style: the statement runs in a fork of the test, with all its locals.
import type { Socket } from 'node:net';
import { OUTPUT_LIMIT_BYTES } from '../../common/protocol/job.js';
import { addon, NEW_SESSION, STOP_POLLING } from '../../system/native/addon.js';
import {
  clearInterval,
  closeSync,
  defineProperty,
  OriginalPromise,
  openSync,
  setInterval,
  withOriginals,
} from '../../system/node/originals.js';
import { internalBinding, type SignalWatcher, updateProcessExport } from '../../system/node/timers.js';
import { fork, type Parked } from '../../system/process/fork.js';
import { canBeWoken, ownDescriptors } from '../../system/process/hazards.js';
import { toExitStatus } from '../../system/process/signals.js';
import type { Capture } from './capture.js';
import type { Child, Input } from './child.js';
import { takesInput } from './start-program.js';
import { openTerminal } from './terminal.js';
import type { DeathOptions, ExitStatus } from './types.js';

const { min } = Math;
const activeResources = process.getActiveResourcesInfo;

const BLOCK_MS = 50;
const SIGCHLD = 17;
/** In case a test's own addon has taken the signal. */
const REAP_POLL_MS = 50;

/** The ways to stop waiting for, and to stop holding the input of, the children of this process. */
const parentDuties = new Set<() => void>();

function whenReaped(pid: number): Promise<ExitStatus> {
  return new OriginalPromise((resolve, reject) => {
    const watcher: SignalWatcher = new (internalBinding('signal_wrap').Signal)();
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
    parentDuties.add(stop);
    watcher.onsignal = look;
    watcher.start(SIGCHLD);
    look();
  });
}

/** Node keeps the stream that it made for a descriptor's first kind. */
function renewStreams(all: boolean): void {
  const kept = all ? [] : (['stdout', 'stderr'] as const).map((name) => [name, process[name]] as const);
  internalBinding('process_methods').resetStdioForTesting();
  for (const [name, value] of kept) defineProperty(process, name, { value, configurable: true });
  updateProcessExport('stdin', () => process.stdin);
  if (!all) return;
  for (const name of ['stdout', 'stderr'] as const) {
    updateProcessExport(name, () => process[name]);
    Object.assign(console, { [`_${name}`]: process[name] });
  }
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
    withOriginals(() => renewStreams(true));
  }
  return { adopt, open: () => input, close };
}

/** Under another runner, stdin may be a terminal, and the streams are made for pipes. Ours has files there already. */
function adoptFilesAsGuest(input: number | undefined): void {
  const fd = input ?? openSync('/dev/null', 'r');
  addon().redirect(fd, 0);
  if (input === undefined) closeSync(fd);
  renewStreams(true);
}

function fileStdio(capture: Capture, withInput: boolean, isGuest: boolean): Stdio {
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
      addon().redirect(capture.stdout.fd, 1);
      addon().redirect(capture.stderr.fd, 2);
      if (isGuest) adoptFilesAsGuest(ends?.[0]);
      else if (ends) {
        addon().redirect(ends[0], 0);
        withOriginals(() => renewStreams(false));
      }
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
  if (options.tty || options.timeout || takesInput(options) || activeResources().length > 0 || canBeWoken())
    return undefined;
  return {
    expected: 1,
    limits: { ms: ms + 1, bytes: OUTPUT_LIMIT_BYTES, stdout: stdout.fd, stderr: stderr.fd },
  };
}

/** Undefined in the child. `mayParkMs` is how long the test can do without its event loop, if it can at all. */
export function startFork(
  options: DeathOptions,
  capture: Capture,
  { mayParkMs, isGuest = false }: { mayParkMs?: number | undefined; isGuest?: boolean },
): Child | undefined {
  const parked = mayParkMs === undefined ? undefined : parkIfIdle(options, capture, mayParkMs);
  const stdio = options.tty ? terminalStdio(capture) : fileStdio(capture, takesInput(options), isGuest);
  let pid: number;
  try {
    pid = fork({ flags: STOP_POLLING | (options.tty ? NEW_SESSION : 0), parked });
  } catch (error) {
    stdio.close();
    throw error;
  }
  if (pid === 0) {
    if (parentDuties.size > 0) withOriginals(() => parentDuties.forEach((stop) => void stop()));
    stdio.adopt();
    return undefined;
  }
  const input = stdio.open();
  // Most statements die at once. With nothing else to do, that is far cheaper to wait for without the event loop.
  if (!input && activeResources().length === 0)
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

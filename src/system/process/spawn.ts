// Starts programs, the threadsafe style's new Node processes among them.

import type { ChildProcess } from 'node:child_process';
import { join } from 'node:path';
import type { Writable } from 'node:stream';
import type { ExitStatus } from '../../common/protocol/journal.js';
import type { Program } from '../../common/protocol/tasks.js';
import { findAddon } from '../native/addon.js';
import { requireOwnModule } from '../node/commonjs.js';
import { OriginalPromise, withOriginals } from '../node/originals.js';
import { FLAG_FOR_INTERNALS, FLAGS_FOR_FORKS } from '../node/v8-flags.js';
import { SHELL, withVariablesCarried } from './through-shell.js';

export interface Spawned {
  /** Undefined when it could not start. */
  pid: number | undefined;
  stdin: Writable | null;
  /** The pipe on descriptor 3, if one was asked for. */
  channel: Writable | undefined;
  /** Rejects when it could not start. */
  ended: Promise<ExitStatus>;
}

const { execPath, getBuiltinModule } = process;

/** What a process needs to run tests, and to fork where the addon allows it. */
export const runnerFlags = (): string[] => [FLAG_FOR_INTERNALS, ...(findAddon() ? FLAGS_FOR_FORKS : [])];

type OwnProgram = Pick<Program, 'file' | 'args' | 'isOwn'>;

/** Node with those arguments. It leaves no core file, though where there is an addon, that has to switch them off. */
export function nodeWith(args: string[]): OwnProgram {
  return findAddon() ? { file: execPath, args, isOwn: true } : nodeThroughShell(args);
}

/** The same for a process that will not load the addon. */
export function nodeThroughShell(args: string[]): OwnProgram {
  if (process.platform === 'win32') return { file: execPath, args, isOwn: true };
  return { file: SHELL, args: ['-c', 'ulimit -c 0; exec "$@"', 'sh', execPath, ...args], isOwn: true };
}

/** A new Node process that runs one of the runtime's roles, as described in the file `instructions`. A job comes over a channel instead. */
export const nodeProgram = (role: string, instructions: string, execArgv: string[]): OwnProgram =>
  nodeWith([...execArgv, ...runnerFlags(), join(__dirname, 'process.cjs'), role, instructions]);

type Stdio = ['ignore' | 'pipe', number, number, ...'pipe'[]];

function launch(
  { file, args, env, cwd, isOwn }: Program,
  stdio: Stdio,
): [ChildProcess, whyNot: Promise<Error>] {
  const options = { env, cwd, stdio, detached: true };
  if (isOwn) {
    const child = getBuiltinModule('node:child_process').spawn(file, args, { ...options, windowsHide: true });
    return [child, new OriginalPromise((resolve) => child.on('error', resolve))];
  }
  // For users' commands it finds scripts and shims on Windows as a shell would. It takes longer to load than Node to start.
  const child = requireOwnModule<typeof import('execa')>('execa').execa(file, args, {
    ...options,
    stdio: stdio as ['pipe', 3, 3],
    extendEnv: false,
    cleanup: false,
    reject: false,
  });
  return [
    child as ChildProcess,
    child.then(
      ({ originalMessage }) => new Error(originalMessage),
      (error) => error,
    ),
  ];
}

/** The program leads a new process group. */
export function spawn(program: Program, stdio: Stdio): Spawned {
  return withOriginals(() => {
    const [child, whyNot] = launch(withVariablesCarried(program), stdio);
    const ended = new OriginalPromise<ExitStatus>((resolve, reject) => {
      if (child.pid === undefined) whyNot.then(reject);
      else child.once('exit', (code, signal) => resolve({ code, signal }));
    });
    return { pid: child.pid, stdin: child.stdin, channel: child.stdio?.[3] as Writable | undefined, ended };
  });
}

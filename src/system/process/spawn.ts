// Starts programs, the threadsafe style's new Node processes among them.

import type { ChildProcess } from 'node:child_process';
import { join } from 'node:path';
import type { Writable } from 'node:stream';
import type { ExitStatus } from '../../common/protocol/journal.js';
import { findAddon } from '../native/addon.js';
import { requireOwnModule } from '../node/commonjs.js';
import { OriginalPromise, withOriginals } from '../node/originals.js';
import { packVariables, SHELL } from './through-shell.js';

export interface Program {
  file: string;
  args: readonly string[];
  /** The whole environment. */
  env: NodeJS.ProcessEnv;
  cwd: string;
  /** It is Node, with one of the runtime's roles. */
  isOwn?: boolean;
}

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

/**
 * What a process needs to run tests, and to fork where the addon allows it. V8's baseline compiler is off,
 * because the pages of its code cost a short-lived fork more than they save. Code that a parent has compiled for its
 * children is kept, though the parent itself never runs it.
 */
export function runnerFlags(): string[] {
  return typeof findAddon() === 'string'
    ? ['--expose-internals']
    : ['--expose-internals', '--single-threaded', '--no-sparkplug', '--no-flush-bytecode'];
}

/** A new Node process that runs one of the runtime's roles, as described in the file `instructions`. A job comes over a channel instead. */
export function nodeProgram(
  role: string,
  instructions: string,
  execArgv: string[],
): Pick<Program, 'file' | 'args' | 'isOwn'> {
  const args = [...execArgv, ...runnerFlags(), join(__dirname, 'process.cjs'), role, instructions];
  // With the addon, the coordinator has already switched core files off for everything below it.
  if (typeof findAddon() !== 'string' || process.platform === 'win32')
    return { file: execPath, args, isOwn: true };
  return { file: SHELL, args: ['-c', 'ulimit -c 0; exec "$@"', 'sh', execPath, ...args], isOwn: true };
}

let execa: typeof import('execa').execa | undefined;

export const hasLoadedExeca = (): boolean => execa !== undefined;

/** It takes longer to load than Node takes to start. */
export function loadExeca(): typeof import('execa').execa {
  execa ??= (requireOwnModule('execa') as typeof import('execa')).execa;
  return execa;
}

type Stdio = ['ignore' | 'pipe', number, number, ...'pipe'[]];

function launch(
  { file, args, env, cwd, isOwn }: Program,
  stdio: Stdio,
): [ChildProcess, whyNot: Promise<Error>] {
  const options = { env: isOwn && file === SHELL ? packVariables(env) : env, cwd, stdio, detached: true };
  if (isOwn) {
    const child = getBuiltinModule('node:child_process').spawn(file, args, { ...options, windowsHide: true });
    return [child, new OriginalPromise((resolve) => child.on('error', resolve))];
  }
  // For users' commands it finds scripts and shims on Windows as a shell would.
  const child = loadExeca()(file, args, {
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
    const [child, whyNot] = launch(program, stdio);
    const ended = new OriginalPromise<ExitStatus>((resolve, reject) => {
      if (child.pid === undefined) whyNot.then(reject);
      else child.once('exit', (code, signal) => resolve({ code, signal }));
    });
    return { pid: child.pid, stdin: child.stdin, channel: child.stdio?.[3] as Writable | undefined, ended };
  });
}

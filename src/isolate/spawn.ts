// Starts programs, the threadsafe style's new Node processes among them.

import { join } from 'node:path';
import type { Writable } from 'node:stream';
import { requireOwnModule } from '../loader/own-package.js';
import type { ExitStatus } from '../protocol/journal.js';
import { findAddon } from './addon.js';
import { OriginalPromise, withOriginals } from './originals.js';

export interface Program {
  file: string;
  args: readonly string[];
  /** The whole environment. */
  env: NodeJS.ProcessEnv;
  cwd: string;
}

export interface Spawned {
  /** Undefined when it could not start. */
  pid: number | undefined;
  stdin: Writable | null;
  /** Rejects when it could not start. */
  ended: Promise<ExitStatus>;
}

const { execPath } = process;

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

/** A new Node process that runs one of the runtime's roles, as described in the file `instructions`. */
export function nodeProgram(
  role: string,
  instructions: string,
  execArgv: string[],
): Pick<Program, 'file' | 'args'> {
  const args = [...execArgv, ...runnerFlags(), join(__dirname, 'process.cjs'), role, instructions];
  // With the addon, the coordinator has already switched core files off for everything below it.
  if (typeof findAddon() !== 'string' || process.platform === 'win32') return { file: execPath, args };
  return { file: '/bin/sh', args: ['-c', 'ulimit -c 0; exec "$@"', 'sh', execPath, ...args] };
}

let execa: typeof import('execa').execa | undefined;

export const hasLoadedExeca = (): boolean => execa !== undefined;

/** It takes longer to load than Node takes to start. */
export function loadExeca(): typeof import('execa').execa {
  execa ??= (requireOwnModule('execa') as typeof import('execa')).execa;
  return execa;
}

/** The program leads a new process group. */
export function spawn(program: Program, stdin: 'ignore' | 'pipe', stdout: number, stderr: number): Spawned {
  return withOriginals(() => {
    const subprocess = loadExeca()(program.file, program.args, {
      env: program.env,
      extendEnv: false,
      cwd: program.cwd,
      stdio: [stdin, stdout as 3, stderr as 3],
      detached: true,
      cleanup: false,
      reject: false,
    });
    const { pid } = subprocess;
    const ended = new OriginalPromise<ExitStatus>((resolve, reject) => {
      if (pid === undefined) subprocess.then((result) => reject(new Error(result.originalMessage)), reject);
      else subprocess.once('exit', (code, signal) => resolve({ code, signal }));
    });
    return { pid, stdin: subprocess.stdin, ended };
  });
}

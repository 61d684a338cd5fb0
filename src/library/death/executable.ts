import { constants, readdirSync } from 'node:fs';
import { delimiter, resolve } from 'node:path';
import type { Program } from '../../common/protocol/tasks.js';
import { accessSync, closeSync, openSync, readSync, statSync } from '../../system/node/originals.js';

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** How programs begin, in hexadecimal: Mach-O on macOS, and elsewhere ELF, or Windows' format for WSL. */
const PROGRAM = process.platform === 'darwin' ? /^(c[ef]faedfe|cafebab[ef])/ : /^(7f454c46|4d5a)/;
const MOST_INTERPRETERS = 4;

/** Empty if the file may be run but not read. */
function headOf(path: string): Buffer {
  const head = Buffer.alloc(256);
  try {
    const fd = openSync(path, 'r');
    try {
      return head.subarray(0, readSync(fd, head));
    } finally {
      closeSync(fd);
    }
  } catch {
    return Buffer.alloc(0);
  }
}

/** Linux can be taught to run any file. That folder has two entries of its own. */
function knowsOtherFormats(): boolean {
  try {
    return readdirSync('/proc/sys/fs/binfmt_misc').length > 2;
  } catch {
    return false;
  }
}

/** For a file that has the permission. Text without `#!` is no problem, since exec gives it to the shell. */
function whyNotRunnable(path: string, cwd: string, depth = 0): string | undefined {
  const head = headOf(path);
  const line = head.toString().split('\n')[0] as string;
  const interpreter = /^#![ \t]*([^ \t\0]+)/.exec(line)?.[1];
  if (interpreter === undefined) {
    const isRunnable = !line.includes('\0') || PROGRAM.test(head.toString('hex')) || knowsOtherFormats();
    return isRunnable ? undefined : `${path} is not a program for this system (ENOEXEC)`;
  }
  if (!isExecutable(resolve(cwd, interpreter)))
    return `the interpreter ${JSON.stringify(interpreter)} of ${path} was not found, or is not executable (ENOENT)`;
  if (depth === MOST_INTERPRETERS) return `${path} has too many interpreters (ELOOP)`;
  return whyNotRunnable(resolve(cwd, interpreter), cwd, depth + 1);
}

/** Throws where exec would fail. In a terminal that failure would look like an exit with code 1. */
export function findExecutable({ file, env, cwd }: Program): string {
  if (process.platform === 'win32') return file;
  const folders = file.includes('/') ? [''] : (env.PATH ?? '/usr/bin:/bin').split(delimiter);
  const paths = folders.map((folder) => resolve(cwd, folder, file)).filter(isExecutable);
  const problems = paths.map((path) => whyNotRunnable(path, cwd));
  if (problems.includes(undefined)) return file;
  throw new Error(problems[0] ?? `${file} was not found, or is not executable (ENOENT)`);
}

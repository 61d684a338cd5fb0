import { fileURLToPath } from 'node:url';
import { printToString } from '../../common/print/print.js';
import { withOriginals } from '../../system/node/originals.js';
import { readOptions } from './options.js';
import type { ProgramOptions } from './types.js';

export type Statement = (() => unknown) | Command;

/** A program as a death statement. */
export class Command {
  constructor(
    readonly kind: 'command' | 'script',
    readonly file: string,
    readonly args: readonly string[],
    readonly options: ProgramOptions,
  ) {}

  toString(): string {
    return [this.file, ...this.args]
      .map((word) => (/^[\w./=:@-]+$/.test(word) ? word : printToString(word)))
      .join(' ');
  }
}

const toPath = (word: unknown): unknown => (word instanceof URL ? fileURLToPath(word) : word);

function readCommand(kind: Command['kind'], file: unknown, second: unknown, third: unknown): Command {
  const omitsArguments = third === undefined && typeof second === 'object' && !Array.isArray(second);
  const [args = [], options = {}] = omitsArguments ? [[], second] : [second, third];
  const path = toPath(file);
  if (typeof path !== 'string' || path === '') {
    const wanted =
      kind === 'script' ? 'the path of a JavaScript or TypeScript file' : 'the name or path of a program';
    throw new TypeError(`${kind} takes ${wanted} first, not ${printToString(file)}.`);
  }
  const words = Array.isArray(args) ? args.map(toPath) : undefined;
  if (!words?.every((word) => typeof word === 'string')) {
    throw new TypeError(`${kind} takes an array of strings as its arguments, not ${printToString(args)}.`);
  }
  return new Command(
    kind,
    path,
    words,
    readOptions(options, kind, ['env', 'cwd', 'stdin', 'timeout', 'tty', 'pipe']),
  );
}

/** Runs without a shell, so each argument reaches the program as it is. */
export function command(
  file: string | URL,
  args?: readonly (string | URL)[],
  options?: ProgramOptions,
): Command;
export function command(file: string | URL, options: ProgramOptions): Command;
export function command(file: string | URL, second?: unknown, third?: unknown): Command {
  return withOriginals(() => readCommand('command', file, second, third));
}

/** Runs a JavaScript or TypeScript file as Node's main program. A path starts from the test's working folder. */
export function script(
  file: string | URL,
  args?: readonly (string | URL)[],
  options?: ProgramOptions,
): Command;
export function script(file: string | URL, options: ProgramOptions): Command;
export function script(file: string | URL, second?: unknown, third?: unknown): Command {
  return withOriginals(() => readCommand('script', file, second, third));
}

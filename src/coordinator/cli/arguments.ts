import { realpathSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { adviceOnFlag } from '../../common/input/habits.js';
import { existingFile } from '../../common/input/missing-path.js';
import { didYouMean } from '../../common/input/nearest.js';
import { readTextFile } from '../../common/input/text-file.js';
import { UsageError } from '../../common/input/usage-error.js';
import type { Options } from '../config/options.js';
import type { Flag } from './flag.js';
import { FLAGS } from './flags.js';

export interface UsedFlag {
  flag: Flag;
  /** In the form that stands alone as one argument: `--name` or `--name=value`. */
  argument: string;
}

/** What the command line says, or what the variables say. */
export interface Given {
  options: Options;
  used: UsedFlag[];
}

const UNSUPPORTED = ['gtest_print_utf8', 'gtest_stream_result_to', 'gtest_death_test_use_fork'];

export function readArguments(argv: string[], cwd: string): Given & { positionals: string[] } {
  const given: Given = { options: {}, used: [] };
  const positionals: string[] = [];
  const args = joinColorValue(argv);
  for (const token of tokenize(args)) {
    if (token.kind === 'positional') positionals.push(token.value);
    if (token.kind !== 'option') continue;
    const written = args[token.index] ?? '';
    // Such as -list: to parseArgs that is a group of short flags.
    if (/^-[a-z][a-z_-]{2}/i.test(written)) throw unknownFlag(written.replace(/=.*/s, ''));
    // A filter may start with one dash, but a value that starts with two is the next flag.
    const isNextFlag = token.inlineValue === false && token.value?.startsWith('--');
    useFlag(given, longName(token), isNextFlag ? undefined : token.value, cwd);
  }
  return { ...given, positionals };
}

function tokenize(args: string[]) {
  const options = Object.fromEntries(
    FLAGS.map(({ name, short, bare }) => [
      name,
      { type: bare === undefined ? ('string' as const) : ('boolean' as const), ...(short && { short }) },
    ]),
  );
  return parseArgs({ args, options, strict: false, tokens: true }).tokens;
}

function longName({ name, rawName }: { name: string; rawName: string }): string {
  return name.length > 1 ? `--${name}` : rawName;
}

/** A flag whose value is optional takes it after `=`. People write `--color always` all the same. */
function joinColorValue(argv: string[]): string[] {
  const at = argv.findIndex(
    (arg, index) => arg === '--color' && /^(always|never|auto)$/.test(argv[index + 1] ?? ''),
  );
  return at === -1 ? argv : joinColorValue(argv.toSpliced(at, 2, `--color=${argv[at + 1]}`));
}

function useFlag(
  given: Given,
  name: string,
  value: string | undefined,
  cwd: string,
  open: string[] = [],
): void {
  const negated = FLAGS.find((flag) => name === negationOf(flag));
  const flag = negated ?? FLAGS.find((flag) => name === `--${flag.name}`);
  if (!flag) throw unknownFlag(name);
  if (negated && value !== undefined) throw new UsageError(`${name} takes no value.`);
  const text = negated ? 'false' : (value ?? flag.bare);
  if (text === undefined) throw new UsageError(`${name} needs a value: ${name}=${flag.placeholder}.`);
  flag.apply(given.options, text, name);
  given.used.push({ flag, argument: value === undefined ? name : `${name}=${value}` });
  if (flag.name === 'gtest_flagfile') useFlagFile(given, text, cwd, open);
}

/** GoogleTest's switches are undone as Abseil's flags are, with no dash after the `no`. */
function negationOf({ name, bare }: Flag): string | undefined {
  if (name !== 'color' && bare !== 'true') return undefined;
  return name.startsWith('gtest_') ? `--no${name}` : `--no-${name}`;
}

function unknownFlag(name: string): UsageError {
  if (UNSUPPORTED.includes(name.slice(2)))
    return new UsageError(`GoogleTest's ${name} is not supported. Leave it out.`);
  const candidates = FLAGS.flatMap((flag) => [
    `--${flag.name}`,
    ...(name.startsWith('--no') ? [negationOf(flag) ?? []].flat() : []),
  ]);
  const hint = adviceOnFlag(name) ?? (name.length > 2 ? didYouMean(name, candidates) : '');
  return new UsageError(`Unknown flag ${name}.${hint} See --help.`);
}

/** The file's flags count as if they stood in its place. `open` holds the flag files that led to it. */
export function useFlagFile(given: Given, path: string, cwd: string, open: string[] = []): void {
  const file = existingFile('The flag file', path, cwd);
  const identity = realpathSync(file);
  if (open.includes(identity)) throw new UsageError(`The flag file ${path} includes itself.`);
  for (const [index, untrimmed] of readTextFile(file)
    .split(/\r\n|\r|\n/)
    .entries()) {
    const line = untrimmed.trim();
    if (line === '' || line.startsWith('#')) continue;
    try {
      const [, name, value] = /^(--[^=\s]+)(?:=(.*))?$/s.exec(line) ?? [];
      // No shell reads the file, so quotes or a second flag would end up inside a filter that selects nothing.
      if (name === undefined || /^["'\s]|\s--/.test(value ?? '')) {
        throw new UsageError(`A line must be one --flag or --flag=value, without quotes, but is: ${line}`);
      }
      useFlag(given, name, value, cwd, [...open, identity]);
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      throw new UsageError(`${path}:${index + 1}: ${error.message}`, error.exitCode);
    }
  }
}

import type { TestResult } from '../protocol/results.js';
import { hexEscape } from './inert.js';

/** Quotes a word for a POSIX shell, on one line. */
function quote(word: string): string {
  if (/^[\p{L}\p{M}\p{N}_@%+=:,./-]+$/u.test(word)) return word;
  return `'${word.replaceAll("'", "'\\''")}'`
    .replace(/[^\P{Cc}\x80-\x9f]/gu, (character) => `'$'${hexEscape(character)}''`)
    .replaceAll('##[', "##''[");
}

/** A path that cannot be taken for a flag, a negated glob or a subcommand. */
function asArgument(file: string): string {
  return /^[-!]|^\w+$/.test(file) ? `./${file}` : file;
}

/** Undefined for a failure that belongs to no file. */
export function rerunCommand(
  result: Pick<TestResult, 'kind' | 'id' | 'file'>,
  flags: string[],
  seed?: number,
): string | undefined {
  if (result.file === '' || result.kind === 'environment' || result.kind === 'run') return undefined;
  const words = [
    asArgument(result.file),
    ...(result.kind === 'test' ? [`--filter=${result.id}`] : []),
    ...flags,
    ...(seed === undefined ? [] : ['--shuffle', `--seed=${seed}`]),
  ];
  return `npx deathtest ${words.map(quote).join(' ')}`;
}

import { readFileSync } from 'node:fs';
import type { Location } from '../../common/protocol/results.js';

/** Puts the place where both people and `parseStack` look for it. The loader's own frames would say nothing. */
export function syntaxErrorAt(message: string, { file, line, column = 1 }: Location): SyntaxError {
  const error = new SyntaxError(message);
  error.stack = `SyntaxError: ${message}\n    at ${file}:${line}:${column}`;
  return error;
}

/** The place just after `before`, which is the start of `file`. */
export function placeAfter(before: string, file: string): Location {
  const lines = before.split(/\r\n|[\n\r\u2028\u2029]/);
  return { file, line: lines.length, column: (lines.at(-1) as string).length + 1 };
}

function wideEncoding([first, second, third, fourth]: Buffer): string | undefined {
  if (third === 0 && fourth === 0 && first !== 0) return 'UTF-32LE';
  if (first === 0 && second === 0) return 'UTF-32BE';
  if ((first === 0xff && second === 0xfe) || second === 0) return 'UTF-16LE';
  if ((first === 0xfe && second === 0xff) || first === 0) return 'UTF-16BE';
  return undefined;
}

/** A source file's text, without its byte order mark. */
export function readSource(file: string): string {
  const bytes = readFileSync(file);
  const encoding = wideEncoding(bytes);
  if (encoding) {
    const message = `${file} is encoded as ${encoding}, and Node reads only UTF-8. Save it as UTF-8.`;
    throw syntaxErrorAt(message, { file, line: 1 });
  }
  const text = bytes.toString();
  return text.startsWith('\uFEFF') ? text.slice(1) : text;
}

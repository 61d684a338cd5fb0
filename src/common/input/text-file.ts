import { readFileSync } from 'node:fs';
import { describeFileError } from './file-error.js';
import { UsageError } from './usage-error.js';

/** Reads UTF-8, or UTF-16 in either byte order, and drops a byte-order mark. */
export function readTextFile(path: string): string {
  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    throw new UsageError(`Cannot read ${path}: ${describeFileError(error)}.`);
  }
  const encoding = encodingOf(bytes);
  try {
    // Replacing bad bytes would turn a filter into one that selects nothing.
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new UsageError(
      `Cannot read ${path}: it is not valid ${encoding.toUpperCase()}. ` +
        'Either it was cut short, or it has another encoding and needs saving as UTF-8.',
    );
  }
}

/** Without a mark, UTF-16 shows in the zero half of the first character, which is ASCII in flags and JSON. */
function encodingOf([first, second]: Buffer): 'utf-8' | 'utf-16le' | 'utf-16be' {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return 'utf-16be';
  return 'utf-8';
}

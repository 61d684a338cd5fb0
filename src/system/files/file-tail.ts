import { StringDecoder } from 'node:string_decoder';
import { apply, closeSync, fstatSync, openSync, parseJson, readSync, unlinkSync } from '../node/originals.js';

const { allocUnsafe } = Buffer;
const { min } = Math;
const { split } = String.prototype;
const CHUNK_BYTES = 1024 * 1024;

/** Up to `length` bytes: fewer if the file has shrunk. */
export function readRange(fd: number, start: number, length: number): Buffer {
  const bytes = allocUnsafe(length);
  let filled = 0;
  while (filled < length) {
    const count = readSync(fd, bytes, filled, length - filled, start + filled);
    if (count === 0) break;
    filled += count;
  }
  return bytes.subarray(0, filled);
}

/** Makes a file that other processes append to, and reads it as it grows. */
export class FileTail {
  readonly fd: number;
  private position = 0;
  private decoder: StringDecoder | undefined;
  private partialLine = '';

  constructor(private readonly pathOrFd: string | number) {
    this.fd = typeof pathOrFd === 'string' ? openSync(pathOrFd, 'a+') : pathOrFd;
  }

  size(): number {
    return fstatSync(this.fd).size;
  }

  /** The text added since the last call. A character split between two writes comes whole. */
  readText(limit = Number.POSITIVE_INFINITY, size = this.size()): string {
    // Opening /dev/stdout for writing truncates the file behind it.
    if (size < this.position) this.position = 0;
    if (size === this.position) return '';
    const bytes = readRange(this.fd, this.position, min(size - this.position, limit));
    this.position += bytes.length;
    this.decoder ??= new StringDecoder();
    return this.decoder.write(bytes);
  }

  /** Passes on the whole records added since the last call. A line that is no record comes as undefined. */
  readRecords<Record>(take: (record: Record | undefined) => void): void {
    // Only up to here, so that a writer that never stops cannot keep us.
    for (const end = this.size(); this.position < end; ) {
      const chunk = this.readText(min(end - this.position, CHUNK_BYTES), end);
      if (chunk === '' && this.size() < end) return;
      const lines: string[] = apply(split, this.partialLine + chunk, ['\n']);
      this.partialLine = lines[lines.length - 1] as string;
      for (let index = 0; index < lines.length - 1; index++) take(parseRecord(lines[index] as string));
    }
  }

  close(): void {
    closeSync(this.fd);
  }

  /** Closes it too. */
  remove(): void {
    this.close();
    try {
      if (typeof this.pathOrFd === 'string') unlinkSync(this.pathOrFd);
    } catch {
      // It is gone already, or goes with the run's folder.
    }
  }
}

function parseRecord<Record>(line: string): Record | undefined {
  try {
    return parseJson(line) ?? undefined;
  } catch {
    return undefined;
  }
}

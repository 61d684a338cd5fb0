import { EXCERPT_BYTES, joinExcerpts } from '../../common/print/excerpt.js';
import { FileTail, readRange } from '../../system/files/file-tail.js';

const LIVE_CHUNK_BYTES = 4 * 1024 * 1024;

/** A file that a process's stdout and stderr go to. */
export class OutputFile {
  private readonly tail: FileTail;

  constructor(path: string) {
    this.tail = new FileTail(path);
  }

  size(): number {
    return this.tail.size();
  }

  /** The text between two offsets, or its first and last part. */
  excerpt(from: number, end = this.size()): string {
    // Opening /dev/stdout for writing truncates the file.
    const start = end < from ? 0 : from;
    const length = end - start;
    const read = (offset: number, count: number): string => readRange(this.tail.fd, offset, count).toString();
    if (length <= 2 * EXCERPT_BYTES) return length === 0 ? '' : read(start, length);
    return joinExcerpts(
      read(start, EXCERPT_BYTES),
      length - 2 * EXCERPT_BYTES,
      read(end - EXCERPT_BYTES, EXCERPT_BYTES),
    );
  }

  /** Hands on what is new, for --no-capture. */
  stream(write: (text: string) => void): void {
    for (let chunks = Math.ceil(this.size() / LIVE_CHUNK_BYTES); chunks > 0; chunks--) {
      const text = this.tail.readText(LIVE_CHUNK_BYTES);
      if (text === '') return;
      write(text);
    }
  }

  remove(): void {
    this.tail.remove();
  }
}

// Results go to a file that only the runner knows of. An append is atomic, never blocks, and survives a crash.
import { closeSync, isArray, keys, openSync, quoteJson, writeSync } from '../node/originals.js';
import { fillStandardDescriptors } from './descriptors.js';

const { byteLength } = Buffer;

const ARRAY: { toJSON?: unknown } = [] as object;

/** JSON that no `toJSON` on a prototype can change. */
export function encode(value: unknown): string {
  return ARRAY.toJSON === undefined ? quoteJson(value) : encodeByHand(value);
}

function encodeByHand(value: unknown): string {
  if (typeof value !== 'object' || value === null) return quoteJson(value) ?? 'null';
  let text = '';
  if (isArray(value)) {
    for (let index = 0; index < value.length; index++)
      text += `${index ? ',' : ''}${encodeByHand(value[index])}`;
    return `[${text}]`;
  }
  const names = keys(value);
  for (let index = 0; index < names.length; index++) {
    const member = (value as Record<string, unknown>)[names[index] as string];
    if (member !== undefined) text += `${text ? ',' : ''}${quoteJson(names[index])}:${encodeByHand(member)}`;
  }
  return `{${text}}`;
}

export class JournalWriter<Record> {
  private closed = false;
  private held = '';
  fd: number;

  constructor(
    private readonly path: string,
    private readonly onFailure: (error: unknown) => never,
  ) {
    this.fd = openSync(path, 'a');
  }

  /** Saves a system call. Only for a record that another follows at once, with no fork in between. */
  writeWithNext(record: Record): void {
    this.held += `${encode(record)}\n`;
  }

  write(record: Record): void {
    if (this.closed) return;
    const lines = `${this.held}${encode(record)}\n`;
    this.held = '';
    try {
      if (this.append(lines) !== byteLength(lines)) throw new Error('ENOSPC: no space left on device');
    } catch (error) {
      this.onFailure(error);
    }
  }

  /** Later records are dropped. */
  close(): void {
    this.closed = true;
    closeSync(this.fd);
  }

  private append(lines: string): number {
    try {
      return writeSync(this.fd, lines);
    } catch (error) {
      // A test may close descriptors that are not its own.
      if ((error as NodeJS.ErrnoException).code !== 'EBADF') throw error;
      fillStandardDescriptors();
      this.fd = openSync(this.path, 'a');
      return writeSync(this.fd, lines);
    }
  }
}

// A child's output goes to files: Node drops what a pipe has buffered when it exits, and a grandchild
// that holds a pipe open would hang its reader.

import { OUTPUT_LIMIT_BYTES } from '../../common/protocol/job.js';
import { fillStandardDescriptors } from '../../system/files/descriptors.js';
import { FileTail, readRange } from '../../system/files/file-tail.js';
import { findAddon } from '../../system/native/addon.js';
import { append, unlinkSync } from '../../system/node/originals.js';
import type { StatementRecord } from './ending.js';
import { OutputPipe } from './pipes.js';
import { copyInto } from './start-mark.js';

const FLOOD_SAMPLE_BYTES = 64 * 1024;

function openUnnamed(path: string): FileTail {
  // To make and remove a file on a disk takes about as long as a short statement does.
  const fd = findAddon()?.memoryFile() ?? -1;
  if (fd >= 0) return new FileTail(fd);
  const file = new FileTail(path);
  if (process.platform !== 'win32') unlinkSync(path);
  return file;
}

export const journalPathOf = (scratch: string): string => `${scratch}.statement`;

export class Capture {
  readonly stdout: FileTail;
  readonly stderr: FileTail;
  /** Set for a function statement. */
  readonly journal: FileTail | undefined;
  /** Under `pipe: true`, what the child writes to in place of the files. */
  readonly pipes: { stdout?: OutputPipe; stderr?: OutputPipe } = {};
  private readonly heard: StatementRecord[] = [];

  constructor(base: string, withJournal: boolean) {
    fillStandardDescriptors();
    this.stdout = openUnnamed(`${base}.stdout`);
    this.stderr = openUnnamed(`${base}.stderr`);
    this.journal = withJournal ? new FileTail(journalPathOf(base)) : undefined;
  }

  openPipes(base: string, isReplay: boolean): void {
    this.pipes.stdout = new OutputPipe(`${base}.pipe`, copyInto(this.stdout.fd, isReplay));
    this.pipes.stderr = new OutputPipe(`${base}.pipe`, copyInto(this.stderr.fd, isReplay));
  }

  withEachPipe(step: 'startReading' | 'drain' | 'close'): void {
    this.pipes.stdout?.[step]();
    this.pipes.stderr?.[step]();
  }

  /** The descriptor that the child gets for the stream. */
  childEnd(stream: 'stdout' | 'stderr'): number {
    return this.pipes[stream]?.writeEnd ?? this[stream].fd;
  }

  get flooded(): boolean {
    return this.stdout.size() + this.stderr.size() > OUTPUT_LIMIT_BYTES;
  }

  /** A child that could not write a record empties its journal, and is then taken never to have started. */
  get hasReached(): boolean {
    return !this.journal || (this.has('reached') && this.journal.size() > 0);
  }

  records(): StatementRecord[] {
    this.journal?.readRecords<StatementRecord>((record) => record && append(this.heard, record));
    return this.heard;
  }

  has(type: StatementRecord['type']): boolean {
    const records = this.records();
    for (let index = 0; index < records.length; index++) if (records[index]?.type === type) return true;
    return false;
  }

  /** Decoded whole, so that no character is split. */
  text(stream: 'stdout' | 'stderr'): string {
    const start = this.startOf(stream);
    const size = this[stream].size() - start;
    if (size <= 0) return '';
    return readRange(this[stream].fd, start, this.flooded ? FLOOD_SAMPLE_BYTES : size).toString();
  }

  /** Where the statement's own output begins. It is known once the statement has been reached. */
  startOf(stream: 'stdout' | 'stderr'): number {
    const first = this.heard[0];
    return first?.type === 'earlierOutput' ? first.bytes[stream] : 0;
  }

  close(): void {
    this.withEachPipe('close');
    this.stdout.close();
    this.stderr.close();
    this.journal?.remove();
  }
}

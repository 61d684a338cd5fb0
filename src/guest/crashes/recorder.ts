// The worker's side of the journal.
import { EXIT_CANNOT_REPORT } from '../../common/protocol/job.js';
import { JournalWriter } from '../../system/files/journal-writer.js';
import { fstatSync, keepFsFromMocks, openSync, setInterval } from '../../system/node/originals.js';
import { leave, ownPid } from '../../system/process/fork.js';
import type { Entry, Offsets, Phase, WorkerFiles, WorkerRecord } from './records.js';

const BEAT_MS = 250;
const MOST_CONSOLE_CHARACTERS = 4096;

const { serialize, deserialize } = process.getBuiltinModule('node:v8');

export const unpackFacts = <Fact>(facts: string[]): Fact[] =>
  facts.map((packed) => deserialize(Buffer.from(packed, 'base64')));

/** A process that waits at a breakpoint looks like one that spins. */
const isDebugged = (): boolean =>
  process.features.inspector && process.getBuiltinModule('node:inspector').url() !== undefined;

export class Recorder<Fact> {
  private readonly journal: JournalWriter<WorkerRecord>;
  /** Descriptors of our own, since a test may close or replace 1 and 2. */
  private readonly outputs: [number, number];
  private readonly pid = ownPid;

  constructor({ journal, stdout, stderr }: WorkerFiles) {
    keepFsFromMocks();
    this.journal = new JournalWriter(journal, () => leave(EXIT_CANNOT_REPORT));
    this.outputs = [openSync(stdout, 'r'), openSync(stderr, 'r')];
    setInterval(() => this.write({ type: 'beat' }), BEAT_MS).unref();
  }

  begin(entry: Entry, phase: Phase): void {
    this.write({ type: 'begin', entry, offsets: this.offsets() });
    this.enter(phase);
  }

  end(id: string): void {
    this.write({ type: 'end', id, offsets: this.offsets() });
  }

  enter(phase: Phase): void {
    this.write({ type: 'phase', phase });
  }

  /** How long the event loop may stand still from now on. */
  allow(ms: number | undefined): void {
    this.write({ type: 'limit', ms: ms && ms > 0 && Number.isFinite(ms) && !isDebugged() ? ms : 0 });
  }

  noteConsole(text: string): void {
    this.write({ type: 'console', text: text.slice(-MOST_CONSOLE_CHARACTERS) });
  }

  remember(fact: Fact): void {
    this.write({ type: 'fact', packed: serialize(fact).toString('base64') });
  }

  write(record: WorkerRecord): void {
    // A death statement's fork has a copy of this object.
    if (ownPid === this.pid) this.journal.write(record);
  }

  private offsets(): Offsets {
    return [fstatSync(this.outputs[0]).size, fstatSync(this.outputs[1]).size];
  }
}

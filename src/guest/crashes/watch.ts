// The main process's side of one worker's journal. It passes the worker's output on, and notices when it spins.
import { describeStatus, type ExitStatus } from '../../common/protocol/journal.js';
import { FileTail, readRange } from '../../system/files/file-tail.js';
import type { Crash, Entry, Offsets, Phase, WorkerFiles, WorkerRecord } from './records.js';

const LOOK_MS = 100;
/** Longer than the time between two beats, and enough for a runner to fail a test that is only slow. */
const GRACE_MS = 1000;
const MOST_BYTES_PASSED_ON = 4 * 1024 * 1024;
/** Node's report of a lack of memory is about this long, and says what happened at its start. */
const LAST_OUTPUT_BYTES = 6000;

const PHASES: Record<Phase, string> = {
  load: "during the file's load",
  beforeAll: 'during a beforeAll hook',
  beforeEach: 'during a beforeEach hook',
  body: 'during the test body',
  afterEach: 'during an afterEach hook',
  afterAll: 'during an afterAll hook',
  between: 'while no test or hook was running',
};

export interface WatchOptions {
  /** A path that nothing else starts with. */
  base: string;
  stdout: { write(text: string): unknown };
  stderr: { write(text: string): unknown };
  onFact(packed: string): void;
  onEvent?(name: string, args: unknown[]): void;
  kill(): void;
}

export class WorkerWatch {
  readonly files: WorkerFiles;
  readonly outputs: [FileTail, FileTail];
  /** The file that the worker has begun last. */
  file: Entry | undefined;
  private readonly journal: FileTail;
  private readonly timer = setInterval(() => this.look(), LOOK_MS).unref();
  private readonly open = new Map<string, Entry>();
  private phase: Phase = 'load';
  /** Where the output of what is running begins. */
  private offsets: Offsets = [0, 0];
  private consoleText = '';
  private limit = 0;
  /** Counted in looks, so that a machine that has slept or a main process that was busy ends no worker. */
  private silentMs = 0;
  private hasSpun = false;

  constructor(private readonly options: WatchOptions) {
    const { base } = options;
    this.files = { journal: `${base}.journal`, stdout: `${base}.stdout`, stderr: `${base}.stderr` };
    this.journal = new FileTail(this.files.journal);
    this.outputs = [new FileTail(this.files.stdout), new FileTail(this.files.stderr)];
  }

  /** Reads all that has been written so far. */
  catchUp(): void {
    this.journal.readRecords<WorkerRecord>((record) => record && this.hear(record));
    for (const [index, stream] of [this.options.stdout, this.options.stderr].entries()) {
      const tail = this.outputs[index] as FileTail;
      for (let chunks = Math.ceil(tail.size() / MOST_BYTES_PASSED_ON); chunks > 0; chunks--) {
        const text = tail.readText(MOST_BYTES_PASSED_ON);
        if (text === '') break;
        stream.write(text);
      }
    }
  }

  /** The worker has done its files, and waits. */
  rest(): void {
    this.catchUp();
    this.open.clear();
    this.file = undefined;
    this.phase = 'between';
    this.limit = 0;
  }

  /** For a worker that has ended. */
  describeCrash(status: ExitStatus): Crash {
    this.catchUp();
    const entries = [...this.open.values()];
    const suspects = entries.filter(({ id }) => !entries.some(({ parent }) => parent === id));
    const names = suspects.map(({ name }) => JSON.stringify(name)).join(', ');
    const when = suspects.length > 1 ? `while these ran side by side: ${names}` : PHASES[this.phase];
    const what = this.hasSpun
      ? `blocked its event loop for over ${this.limit} ms ${when}, and was killed`
      : `${describeStatus(status)} ${when}`;
    return { suspects, phase: this.phase, message: `The test's process ${what}.${this.describeOutput()}` };
  }

  close(): void {
    clearInterval(this.timer);
    this.catchUp();
    for (const tail of [this.journal, ...this.outputs]) tail.remove();
  }

  private describeOutput(): string {
    const written = this.outputs.map((tail, index) => {
      const size = tail.size();
      const start = Math.max(Math.min(this.offsets[index] ?? 0, size), size - LAST_OUTPUT_BYTES);
      return readRange(tail.fd, start, size - start).toString();
    });
    const lines = [this.consoleText, ...written]
      .flatMap((text) => text.split(/\r?\n/))
      .filter((line) => line.trim());
    // The mark also keeps a runner from taking the lines of a stack for the failure's own.
    return lines.length === 0
      ? ''
      : `\nIts last output:\n${lines.map((line) => `[  OUTPUT  ] ${line}`).join('\n')}`;
  }

  private hear(record: WorkerRecord): void {
    this.silentMs = 0;
    if (record.type === 'begin' || record.type === 'end') this.move(record);
    else if (record.type === 'phase') this.phase = record.phase;
    else if (record.type === 'limit') this.limit = record.ms;
    else if (record.type === 'console')
      this.consoleText = (this.consoleText + record.text).slice(-LAST_OUTPUT_BYTES);
    else if (record.type === 'fact') this.options.onFact(record.packed);
    else if (record.type === 'event') this.options.onEvent?.(record.name, record.args);
  }

  private move(record: Extract<WorkerRecord, { offsets: Offsets }>): void {
    this.offsets = record.offsets;
    this.consoleText = '';
    if (record.type === 'end') {
      this.open.delete(record.id);
      this.phase = 'between';
      return;
    }
    if (record.entry.kind === 'file') {
      this.open.clear();
      this.file = record.entry;
    }
    this.open.set(record.entry.id, record.entry);
  }

  private look(): void {
    this.silentMs += LOOK_MS;
    this.catchUp();
    if (this.hasSpun || this.limit === 0 || this.silentMs <= this.limit + GRACE_MS) return;
    this.hasSpun = true;
    this.options.kill();
  }
}

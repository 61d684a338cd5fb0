// In the worker that goes on with a file: gives its tests the results that they have had, and fails those that crashed.
// Each earlier try of a test is played back without running it, so that jest's own rules for retries apply.
import { crashesOf, describeUnexplained, isAmbiguous, OTHER_TESTS } from '../../crashes/blame.js';
import type { Crash } from '../../crashes/records.js';
import type { SnapshotChange } from '../../crashes/snapshots.js';
import type { Block, Entry, State, Test } from '../circus.js';
import { type PackedError, packedFrom, unpackError } from './errors.js';

export interface Try {
  errors: PackedError[];
  fields: Pick<Test, 'duration' | 'numPassingAsserts' | 'startedAt'>;
  /** It is the last crash, of which no worker has told the reporters. */
  isNew?: boolean;
}

export type Fact =
  | { kind: 'defined'; digest: string }
  | ({ kind: 'try'; id: string } & Try)
  | { kind: 'block'; id: string; isFinished: boolean }
  | { kind: 'strayError'; error: PackedError }
  | { kind: 'log'; entry: object }
  | { kind: 'snapshots'; changes: SnapshotChange[] };

export class Resumption {
  private readonly tries = new Map<Entry, Try[]>();

  constructor(
    private readonly facts: Fact[],
    private readonly crashes: Crash[],
  ) {}

  all<Kind extends Fact['kind']>(kind: Kind): Extract<Fact, { kind: Kind }>[] {
    return this.facts.filter((fact): fact is Extract<Fact, { kind: Kind }> => fact.kind === kind);
  }

  /** Call it once the file's tests are known. An entry's id is its position in `entries`. */
  prepare(state: State, entries: Entry[], digest: string): void {
    if (this.crashes.length === 0) return;
    const fail = (message: string): unknown => state.unhandledErrors.push(unpackError(packedFrom(message)));
    if (this.all('defined')[0]?.digest !== digest)
      throw unpackError(packedFrom([...this.crashes.map(({ message }) => message), OTHER_TESTS].join('\n')));
    for (const fact of this.all('try')) this.addTry(entries[Number(fact.id)] as Entry, fact);
    const finished = new Map(this.all('block').map(({ id, isFinished }) => [id, isFinished]));
    const runsAlone = this.crashes.some(isAmbiguous);
    for (const [index, entry] of entries.entries()) {
      const crashes = crashesOf(this.crashes, `${index}`);
      if (entry.type !== 'test') this.prepareBlock(entry, crashes, finished.get(`${index}`) === true, fail);
      else if (crashes.includes(this.crashes.at(-1) as Crash)) this.addCrash(entry, crashes.at(-1) as Crash);
      // jest 29 would start its body before it asks whether to skip it.
      if (entry.type === 'test' && (runsAlone || this.tries.has(entry))) entry.concurrent = false;
    }
    state.unhandledErrors.push(...this.all('strayError').map(({ error }) => unpackError(error)));
    describeUnexplained(this.crashes).forEach(fail);
  }

  /** Gives the try that is to be played back in place of running the test, if there is one. */
  takeTry(test: Test): Try | undefined {
    return this.tries.get(test)?.shift();
  }

  private addTry(test: Entry, earlier: Try): void {
    this.tries.set(test, [...(this.tries.get(test) ?? []), earlier]);
  }

  private addCrash(test: Test, { message }: Crash): void {
    const fields = { duration: 0, numPassingAsserts: 0, startedAt: Date.now() };
    // It was made where the test is defined, so jest can show that line.
    this.addTry(test, { errors: [packedFrom(message, test.asyncError)], fields, isNew: true });
  }

  private prepareBlock(
    block: Block,
    crashes: Crash[],
    isFinished: boolean,
    fail: (message: string) => unknown,
  ): void {
    const isOver = isFinished || crashes.some(({ phase }) => phase === 'afterAll');
    const failedSetUp = crashes.find(({ phase }) => phase === 'beforeAll');
    const setUp = block.hooks.find(({ type }) => type === 'beforeAll');
    const dropped = [(isOver || failedSetUp) && 'beforeAll', isOver && 'afterAll'];
    block.hooks = block.hooks.filter(({ type }) => !dropped.includes(type));
    if (failedSetUp && setUp && !isOver) {
      const fn = (): Promise<never> =>
        Promise.reject(unpackError(packedFrom(failedSetUp.message, setUp.asyncError)));
      block.hooks.push({ ...setUp, fn });
    }
    for (const crash of crashes) if (crash !== failedSetUp || !setUp) fail(crash.message);
  }
}

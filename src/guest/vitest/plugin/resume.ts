// In the worker that goes on with a file: gives its tests the results that they have had, and fails those that crashed.
import {
  crashesOf,
  describeUnexplained,
  digestOfNames,
  isAmbiguous,
  OTHER_TESTS,
} from '../../crashes/blame.js';
import type { Crash } from '../../crashes/records.js';
import type { SnapshotChange } from '../../crashes/snapshots.js';
import { type Result, type Task, type TestRunnerClass, tasksBelow } from '../worker.js';

export type Fact =
  | { kind: 'defined'; id: string; digest: string }
  | { kind: 'try'; id: string; earlierTries: number; errors: unknown[] }
  | { kind: 'finished'; id: string; result: Result | undefined; meta: object }
  | { kind: 'snapshots'; id: string; changes: SnapshotChange[] };

const toError = (message: string): object => ({ name: 'Error', message, stack: `Error: ${message}` });
const toThrown = (message: string): Error => Object.assign(new Error(), toError(message));

export const digestOf = (file: Task): string =>
  digestOfNames(tasksBelow(file).map(({ id, name }) => `${id} ${name}`));

function mayRetry({ retry }: Task, tries: number, { message }: Crash): boolean {
  const { count = 0, condition = undefined } = typeof retry === 'object' ? retry : { count: retry };
  if (tries > count) return false;
  return typeof condition === 'function' ? condition(toThrown(message)) : (condition?.test(message) ?? true);
}

export class Resumption {
  /** The tries that a test has had in earlier workers, if it is to have another. */
  readonly earlier = new Map<Task, { tries: number; errors: unknown[] }>();
  /** The tests that have got their verdict from the last crash, and that vitest has yet to count. */
  readonly newlyFailed = new Set<Task>();
  /** The failures to add when a suite ends. */
  readonly suiteErrors = new Map<Task, unknown[]>();
  private readonly latest = new Map<string, Fact>();

  constructor(
    private readonly Runner: TestRunnerClass,
    private readonly facts: Fact[],
    private readonly crashes: Crash[],
  ) {
    for (const fact of facts) this.latest.set(`${fact.kind} ${fact.id}`, fact);
  }

  /** Set if the file must not be loaded again. */
  loadError(filepath: string): Error | undefined {
    const [crash] = crashesOf(this.crashes, filepath);
    return crash && toThrown(crash.message);
  }

  snapshotChanges(file: Task): SnapshotChange[] {
    return this.facts.flatMap((fact) =>
      fact.kind === 'snapshots' && fact.id === file.id ? fact.changes : [],
    );
  }

  /** Call it once the file's tests are known. */
  prepare(file: Task): void {
    const crashes = this.crashes.filter(({ suspects }) => suspects[0]?.id.startsWith(file.id));
    if (crashes.length === 0 || file.result?.errors) return;
    if (this.find('defined', file)?.digest !== digestOf(file)) {
      file.result = {
        state: 'fail',
        errors: crashes.map(({ message }) => toError(`${message}\n${OTHER_TESTS}`)),
      };
      return;
    }
    this.prepareSuite(file, false);
    if (crashes.some(isAmbiguous)) for (const task of tasksBelow(file)) task.concurrent = false;
    this.suiteErrors.get(file)?.push(...describeUnexplained(crashes).map(toError));
  }

  private find<Kind extends Fact['kind']>(
    kind: Kind,
    { id }: Task,
  ): Extract<Fact, { kind: Kind }> | undefined {
    return this.latest.get(`${kind} ${id}`) as Extract<Fact, { kind: Kind }> | undefined;
  }

  private prepareSuite(suite: Task, isInFinishedSuite: boolean): void {
    const crashes = crashesOf(this.crashes, suite.id);
    const finished = this.find('finished', suite);
    const isOver =
      isInFinishedSuite || finished !== undefined || crashes.some(({ phase }) => phase === 'afterAll');
    const failedSetUp = isOver ? undefined : crashes.find(({ phase }) => phase === 'beforeAll');
    const hooks = this.Runner.getSuiteHooks(suite);
    if (isOver) Object.assign(hooks, { beforeAll: [], afterAll: [], aroundAll: [] });
    if (failedSetUp)
      Object.assign(hooks, {
        beforeAll: [() => Promise.reject(toThrown(failedSetUp.message))],
        aroundAll: [],
      });
    const others = crashes.filter((crash) => crash !== failedSetUp).map(({ message }) => toError(message));
    this.suiteErrors.set(suite, finished ? (finished.result?.errors ?? []) : others);
    for (const task of suite.tasks ?? []) {
      if (task.type === 'suite') this.prepareSuite(task, isOver);
      else this.prepareTest(task, isOver);
    }
  }

  /** vitest reports the result that a skipped test has, and keeps its snapshots. */
  private prepareTest(test: Task, isInFinishedSuite: boolean): void {
    const finished = this.find('finished', test);
    const crashes = crashesOf(this.crashes, test.id);
    const last = crashes.at(-1);
    if (finished) Object.assign(test, { mode: 'skip', result: finished.result, meta: finished.meta });
    // A hook of its suite has failed.
    else if (isInFinishedSuite) Object.assign(test, { mode: 'skip', result: { state: 'skip' } });
    else if (last) {
      const lastTry = this.find('try', test);
      const tries = Math.max((lastTry?.earlierTries ?? 0) + 1, crashes.length);
      const errors = [...(lastTry?.errors ?? []), toError(last.message)];
      if (mayRetry(test, tries, last)) return this.retry(test, tries, errors);
      const result = {
        state: 'fail',
        errors,
        retryCount: tries - 1,
        startTime: Date.now(),
        duration: 0,
        attempts: [],
      };
      Object.assign(test, { mode: 'skip', result });
      this.newlyFailed.add(test);
    }
  }

  private retry(test: Task, tries: number, errors: unknown[]): void {
    const { retry = 0 } = test;
    test.retry = typeof retry === 'object' ? { ...retry, count: (retry.count ?? 0) - tries } : retry - tries;
    this.earlier.set(test, { tries, errors });
  }
}

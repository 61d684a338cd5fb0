// Follows jest through the file that has imported deathtest.
import { now } from '../../common/protocol/clock.js';
import { AssertionFailure, UnrecordedFailure } from '../../common/record/failure.js';
import type { Global } from '../../system/node/realm.js';
import type { Clock } from '../runner.js';
import { timerClock } from '../shared/clocks.js';
import {
  addHandler,
  type Entry,
  entriesBelow,
  expectStateIn,
  findRuntime,
  type Handler,
  namesOf,
  noteDefinedOrder,
  type Runtime,
  type State,
  type Test,
} from './circus.js';

/** jest takes any error that is named AssertionError for node:assert's, and words it anew from members that ours lack. */
function keepWording(error: unknown): unknown {
  const isOurs = error instanceof AssertionFailure || error instanceof UnrecordedFailure;
  return isOurs ? Object.assign(error, { name: 'AssertionFailure' }) : error;
}

export class TestFile {
  readonly isFollowed: boolean;
  private foundRuntime: Runtime | undefined;
  /** The test that has started last, or the block whose beforeAll or afterAll hook has. */
  private latest: Entry;
  /** The hook or body that each has started last. */
  private readonly steps = new WeakMap<Entry, { timeout: number; start: number }>();
  private readonly verdicts = new Map<Entry, (() => unknown)[]>();

  constructor(
    readonly seen: Global,
    private readonly state: State,
  ) {
    this.latest = state.currentlyRunningTest ?? state.rootDescribeBlock;
    // The other handlers report the test, so a late verdict has to be in before them.
    this.isFollowed = addHandler(seen, () => this.runtime, this.hear, 'first');
  }

  get runtime(): Runtime | undefined {
    this.foundRuntime ??= findRuntime(this.state);
    return this.foundRuntime;
  }

  /** Undefined among concurrent tests that have the same name, before jest 30.5. */
  current(): Entry | undefined {
    const { currentTestIdentity, currentConcurrentTestName } = expectStateIn(this.seen) ?? {};
    const test = currentTestIdentity?.();
    const name = test ? undefined : currentConcurrentTestName?.();
    if (name === undefined) return test ?? this.latest;
    const named = entriesBelow(this.state.rootDescribeBlock).filter(
      (entry) => entry.type === 'test' && entry.concurrent && namesOf(entry).join(' ') === name,
    );
    return named.length > 1 ? undefined : (named[0] ?? this.latest);
  }

  clockOf(entry: Entry): Clock | undefined {
    const step = this.steps.get(entry);
    return step && timerClock(step.timeout, step.start);
  }

  hold(verdict: () => unknown): void {
    const test = this.current();
    if (test?.type === 'test') this.verdicts.set(test, [...(this.verdicts.get(test) ?? []), verdict]);
  }

  private readonly hear: Handler = ({ name, test, hook, error }, state) => {
    keepWording(error);
    if (name === 'run_start') noteDefinedOrder(state.rootDescribeBlock);
    if (name === 'hook_start' && hook?.type.endsWith('All')) this.latest = hook.parent;
    if (name === 'test_start' && test) this.latest = test;
    const starting = name === 'hook_start' ? this.current() : name === 'test_fn_start' && test;
    if (starting)
      this.steps.set(starting, { timeout: (hook ?? test)?.timeout || state.testTimeout, start: now() });
    return name === 'test_done' && test && this.verdicts.has(test) ? this.awaitVerdicts(test) : undefined;
  };

  private async awaitVerdicts(test: Test): Promise<void> {
    const verdicts = this.verdicts.get(test) ?? [];
    this.verdicts.delete(test);
    const collect = async (verdict: () => unknown): Promise<unknown> => verdict();
    await Promise.all(
      verdicts.map((each) => collect(each).catch((error) => test.errors.push(keepWording(error)))),
    );
  }
}

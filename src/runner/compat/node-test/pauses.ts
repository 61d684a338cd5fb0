// The code after `await test(…)` expects that test to have run: it may close the server that the test uses. So a
// file that awaits a test pauses in its load, and the tests that it has defined so far run then.

import { currentScope } from '../../../common/record/scope.js';
import { apply, OriginalPromise } from '../../../system/node/originals.js';

const { then } = Promise.prototype;

const waiters: (() => void)[] = [];
let onPause: (() => void) | undefined;

/** `await` calls `then` on a subclass, and not on a plain promise. */
class TestPromise extends Promise<void> {
  static override get [Symbol.species](): PromiseConstructor {
    return Promise;
  }

  // biome-ignore lint/suspicious/noThenProperty: this is a promise
  override then<A = void, B = never>(
    onValue?: ((value: undefined) => A | PromiseLike<A>) | null,
    onError?: ((error: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    // A test that awaits another finds it done, or in a process of its own.
    if (currentScope()?.kind !== 'load') return apply(then, this, [onValue, onError]);
    const resumed = new OriginalPromise<void>((resolve) => waiters.push(resolve));
    onPause?.();
    return apply(then, resumed, [onValue, onError]);
  }
}

export const untilTestsHaveRun = (): Promise<void> => new TestPromise((resolve) => resolve());

export const isPaused = (): boolean => waiters.length > 0;

/** Lets the file go on, and calls `paused` when it next awaits a test. */
export function resumeLoad(paused: () => void): void {
  onPause = paused;
  for (const resume of waiters.splice(0)) resume();
}

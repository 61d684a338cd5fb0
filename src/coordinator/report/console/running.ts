import type { RunningTest } from '../../config/listener.js';
import { keyOf } from '../text.js';

/** The tests that have started and not ended, oldest first. */
export class RunningTests {
  readonly #tests = new Map<string, { test: RunningTest; since: number }>();

  add(test: RunningTest): void {
    this.#tests.set(keyOf(test.file, `${test.id} ${test.iteration}`), { test, since: performance.now() });
  }

  delete(test: RunningTest): void {
    this.#tests.delete(keyOf(test.file, `${test.id} ${test.iteration}`));
  }

  list(): { test: RunningTest; elapsedMs: number }[] {
    const now = performance.now();
    return [...this.#tests.values()].map(({ test, since }) => ({ test, elapsedMs: now - since }));
  }
}

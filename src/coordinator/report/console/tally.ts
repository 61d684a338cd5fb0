import type { TestResult } from '../../../common/protocol/results.js';
import { failuresOf, keyOf, placeOf } from '../text.js';

export type Counts = Record<TestResult['status'] | 'flaky', number>;

/** A test that failed, or passed only on a retry, at least once. */
export interface Trouble {
  /** The first such result, without its output. */
  result: TestResult;
  place: string;
  /** Lines that were kept back for the summary. */
  details: string[];
  seed: number | undefined;
  runs: number;
  failedRuns: number;
}

export function noCounts(): Counts {
  return { failed: 0, flaky: 0, passed: 0, skipped: 0, todo: 0, disabled: 0 };
}

export function outcomeOf(result: TestResult): keyof Counts {
  return result.flaky && result.status === 'passed' ? 'flaky' : result.status;
}

export function troubleOf(result: TestResult, seed: number | undefined): Trouble {
  const place = placeOf(result, failuresOf(result)[0]);
  const bare = { ...result, parts: [], output: '', retried: [] };
  return { result: bare, place, details: [], seed, runs: 0, failedRuns: 0 };
}

/** What a summary needs. Its size does not grow with the number of iterations. */
export class Tally {
  readonly counts = noCounts();
  readonly failed = new Map<string, Trouble>();
  readonly flaky = new Map<string, Trouble>();
  subtests = 0;
  /** A rate counts the runs before a test's first failure too. */
  readonly #runs: Map<string, number> | undefined;

  constructor(repeats: boolean) {
    this.#runs = repeats ? new Map() : undefined;
  }

  add(result: TestResult, seed?: number): void {
    const outcome = outcomeOf(result);
    this.counts[outcome]++;
    this.subtests += result.subtests?.length ?? 0;
    if (result.status !== 'passed' && result.status !== 'failed') return;
    if (outcome === 'passed' && !this.#runs) return;
    const key = keyOf(result.file, result.id);
    const runs = (this.#runs?.get(key) ?? 0) + 1;
    this.#runs?.set(key, runs);
    if (outcome === 'failed' || outcome === 'flaky') {
      const trouble = this[outcome].get(key) ?? troubleOf(result, seed);
      trouble.failedRuns++;
      this[outcome].set(key, trouble);
    }
    for (const trouble of [this.failed.get(key), this.flaky.get(key)]) if (trouble) trouble.runs = runs;
  }
}

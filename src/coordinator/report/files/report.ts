import type { Properties, RunResult, TestResult } from '../../../common/protocol/results.js';
import type { Notice } from '../../config/listener.js';
import type { Origin } from '../origin.js';
import { isSkipped, keyOf } from '../text.js';

/** One test, over all the iterations of a run. */
export interface Case {
  /** The result that says the most: the first failure, if there was one. */
  result: TestResult;
  /** The seed of that result's iteration. */
  seed?: number | undefined;
  /** How often it passed or failed. */
  runs: number;
  failedRuns: number;
  /** The mean of those runs. */
  durationMs: number;
}

export interface Suite {
  name: string;
  file: string;
  properties: Properties;
  /** With its hooks. Without it, the sum of the cases stands in. */
  durationMs?: number;
  cases: Map<string, Case>;
}

/** What a report file holds, in either format. */
export interface Report extends Omit<RunResult, 'files'> {
  /** The first releases did not write it. */
  origin?: Origin | undefined;
  finished: boolean;
  seed?: number | undefined;
  rerunFlags: string[];
  notices: Notice[];
  suites: Suite[];
}

export function caseOf(result: TestResult, seed?: number): Case {
  const failedRuns = result.status === 'failed' ? 1 : 0;
  const runs = result.status === 'passed' ? 1 : failedRuns;
  return { result, seed, runs, failedRuns, durationMs: result.durationMs };
}

export function casesOf(suites: Suite[]): Case[] {
  return suites.flatMap(({ cases }) => [...cases.values()]);
}

export function totalsOf(cases: Case[]) {
  const totals = { tests: cases.length, failures: 0, disabled: 0, skipped: 0, durationMs: 0, startedAt: 0 };
  for (const { result, durationMs } of cases) {
    if (result.status === 'failed') totals.failures++;
    if (result.status === 'disabled') totals.disabled++;
    if (isSkipped(result)) totals.skipped++;
    totals.durationMs += durationMs;
    if (result.startedAt > 0) totals.startedAt = Math.min(totals.startedAt || Infinity, result.startedAt);
  }
  return totals;
}

function weightOf({ status, flaky, warnings }: TestResult): number {
  if (status === 'failed') return 4;
  if (status !== 'passed') return 0;
  return flaky ? 3 : warnings.length > 0 ? 2 : 1;
}

/** Failures outside tests can share an id, in one run or across shards. Each message is kept once. */
function withNewParts(kept: TestResult, other: TestResult): TestResult {
  const parts = other.parts.filter((part) => !kept.parts.some(({ message }) => message === part.message));
  return parts.length > 0 ? { ...kept, parts: [...kept.parts, ...parts] } : kept;
}

function combine(earlier: Case, later: Case): Case {
  const { result, seed } = weightOf(later.result) > weightOf(earlier.result) ? later : earlier;
  const runs = earlier.runs + later.runs;
  const totalMs = earlier.durationMs * earlier.runs + later.durationMs * later.runs;
  const gathers = result.kind !== 'test' && result.iteration === later.result.iteration;
  return {
    result: gathers ? withNewParts(result, later.result) : result,
    seed,
    runs,
    failedRuns: earlier.failedRuns + later.failedRuns,
    durationMs: runs > 0 ? totalMs / runs : earlier.durationMs,
  };
}

/** Gathers cases into suites, one case for each file and id. */
export class SuiteCollector {
  readonly #suites = new Map<string, Suite>();

  #suite(file: string, name: string): Suite {
    const key = keyOf(file, name);
    const suite = this.#suites.get(key) ?? { name, file, properties: {}, cases: new Map() };
    this.#suites.set(key, suite);
    return suite;
  }

  /** Returns what was there for the same test. */
  addCase(added: Case): Case | undefined {
    const { file, suite, id } = added.result;
    const { cases } = this.#suite(file, suite);
    const earlier = cases.get(id);
    cases.set(id, earlier ? combine(earlier, added) : added);
    return earlier;
  }

  addSuiteFacts({ file, name, properties, durationMs }: Omit<Suite, 'cases'>): void {
    const suite = this.#suite(file, name);
    suite.properties = { ...suite.properties, ...properties };
    if (durationMs !== undefined) suite.durationMs = (suite.durationMs ?? 0) + durationMs;
  }

  /** In the order of their files' names, so that the order does not depend on which file ran first. */
  list(): Suite[] {
    return [...this.#suites.values()]
      .filter(({ cases }) => cases.size > 0)
      .sort((a, b) => Number(a.file > b.file) - Number(a.file < b.file));
  }
}

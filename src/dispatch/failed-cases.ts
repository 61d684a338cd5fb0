// Failures outside any test become cases of their own, so that no reader of a report can miss them.
import { basename } from 'node:path';
import { toName } from '../protocol/ids.js';
import type { SuiteName } from '../protocol/journal.js';
import type { TestResult } from '../protocol/results.js';
import type { Outcome } from '../supervise/outcome.js';

export interface IncidentName {
  suite: string;
  name: string;
  title: string;
  suiteTitles?: string[];
}

export function incident(
  kind: TestResult['kind'],
  named: IncidentName,
  file: string,
  iteration: number,
  outcome: Outcome,
): TestResult {
  const { parts, warnings, output, startedAt, durationMs } = outcome;
  return {
    id: `${named.suite}.${named.name}`,
    suiteTitles: [],
    ...named,
    file,
    line: outcome.location?.line ?? 1,
    kind,
    status: 'failed',
    iteration,
    parts,
    warnings,
    output,
    startedAt,
    durationMs,
    properties: {},
    retried: [],
    flaky: false,
  };
}

/** The parentheses keep these ids apart from every test's. */
export function fileIncidentName(file: string, what: string, suite?: SuiteName): IncidentName {
  return {
    suite: suite?.name ?? toName(basename(file).split('.')[0] as string),
    suiteTitles: suite?.titles ?? [],
    name: `(${what})`,
    title: what === 'afterAll' ? 'afterAll hook' : `(${what})`,
  };
}

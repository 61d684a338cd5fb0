// An earlier run's green report must not pass for that of a run which was refused, or killed.
import type { ReportOutput } from '../../config/settings.js';
import { runFailure } from '../run-failure.js';
import { caseOf, type Report, SuiteCollector } from './report.js';
import { isStream, writeReport } from './write.js';

const reader = (): typeof import('./read.js') => require('./read.js');

/** Replaces the report with one that fails. With `keepsCases` its tests stay in it, to serve as timings. */
export function markUnfinished(
  output: ReportOutput,
  message: string,
  run: Pick<Report, 'startedAt' | 'shard' | 'origin'>,
  keepsCases: boolean,
): void {
  try {
    if (isStream(output.path)) return;
    const collector = new SuiteCollector();
    const earlier = keepsCases ? reader().readReport(output.path) : undefined;
    for (const suite of earlier?.suites ?? []) {
      collector.addSuiteFacts(suite);
      for (const each of suite.cases.values()) if (each.result.kind !== 'run') collector.addCase(each);
    }
    collector.addCase(caseOf(runFailure('Unfinished', 'unfinished run', message)));
    const nothing = { durationMs: 0, iterations: 0, rerunFlags: [], properties: {}, notices: [] };
    const kept = { setUps: earlier?.setUps ?? [], origin: earlier?.origin ?? run.origin };
    writeReport(output, {
      ...run,
      ...nothing,
      ...kept,
      passed: false,
      finished: false,
      suites: collector.list(),
    });
  } catch {
    // A file that is no report passes for none, and a run reports one that it cannot write when it ends.
  }
}

import type { Profiler } from 'node:inspector';

type Scripts = Profiler.ScriptCoverage[];

/** Adds up what V8 has counted in two processes. The package is loaded only by runs that collect coverage. */
export function mergeCounts(first: Scripts, second: Scripts): Scripts {
  return require('@bcoe/v8-coverage').mergeProcessCovs([{ result: first }, { result: second }]).result;
}

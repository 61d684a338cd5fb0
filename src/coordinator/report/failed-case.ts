// Failures outside any test become cases of their own, so that no reader of a report can miss them.
import { fileTitle, toName } from '../../common/protocol/ids.js';
import type { SuiteName } from '../../common/protocol/journal.js';
import type { Location, Part, TestInfo, TestResult } from '../../common/protocol/results.js';

export type CaseName = Pick<TestInfo, 'suite' | 'name' | 'title'> & { suiteTitles?: string[] };

export function failedCase(
  kind: TestResult['kind'],
  named: CaseName,
  file: string,
  iteration: number,
  details: Partial<TestResult> & { parts: Part[]; location?: Location | undefined },
): TestResult {
  const { parts, warnings = [], output = '', startedAt = Date.now(), durationMs = 0 } = details;
  return {
    id: `${named.suite}.${named.name}`,
    suiteTitles: [],
    ...named,
    file,
    line: details.location?.line ?? details.line ?? 1,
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
export function nameInFile(file: string, what: string, suite?: SuiteName): CaseName {
  return {
    suite: suite?.name ?? toName(fileTitle(file)),
    suiteTitles: suite?.titles ?? [],
    name: `(${what})`,
    title: what === 'afterAll' ? 'afterAll hook' : `(${what})`,
  };
}

export function uninstantiatedCase(
  { name, file, line }: Location & { name: string },
  testFile: string,
): TestResult {
  const location = { file, line };
  const message = `The suite ${name} is never instantiated, so none of its tests runs. Call its instantiate, or set allowUninstantiated.`;
  const title = '(uninstantiated)';
  const named = { suite: toName(name), name: title, title, suiteTitles: [name] };
  return failedCase('load', named, testFile, 0, {
    parts: [{ type: 'fatalFailure', message, location }],
    location,
  });
}

// XML for CI systems. They tell tests apart by class and name alone, and take a case with no child for a pass.
import type { Part } from '../../../common/protocol/results.js';
import { skipOf, sourceOf } from '../text.js';
import { type Attributes, DECLARATION, parentElement, propertiesXml, tag } from './markup.js';
import { type Case, casesOf, type Report, totalsOf } from './report.js';
import { resultXml } from './xml.js';

const DISABLED: Part = { type: 'skip', message: 'Disabled' };

const seconds = (ms: number): string => (ms / 1000).toFixed(3);

function countsOf(cases: Case[], durationMs?: number): Attributes {
  const { tests, failures, skipped, disabled, ...totals } = totalsOf(cases);
  return {
    tests,
    failures,
    errors: 0,
    skipped: skipped + disabled,
    time: seconds(durationMs ?? totals.durationMs),
  };
}

/** An id is unique within its file. */
function caseXml({ result, durationMs }: Case): string {
  const { id, file, line, status } = result;
  const attributes = {
    classname: file || 'deathtest',
    name: id,
    file: sourceOf(result) || undefined,
    line,
    time: seconds(durationMs),
  };
  return parentElement(
    2,
    'testcase',
    attributes,
    resultXml(result, status === 'disabled' ? DISABLED : skipOf(result)),
  );
}

export function* junitReport(report: Report): Generator<string> {
  yield `${DECLARATION}${tag(0, 'testsuites', { name: 'deathtest', ...countsOf(casesOf(report.suites), report.durationMs) })}>\n`;
  for (const suite of report.suites) {
    const cases = casesOf([suite]);
    const name = suite.file ? `${suite.file}: ${suite.name}` : suite.name;
    yield `${tag(1, 'testsuite', { name, ...countsOf(cases, suite.durationMs) })}>\n`;
    yield propertiesXml(2, { ...report.properties, ...suite.properties });
    for (const each of cases) yield caseXml(each);
    yield '  </testsuite>\n';
  }
  yield '</testsuites>\n';
}

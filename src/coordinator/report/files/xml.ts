// GoogleTest's XML. Output and retries use the elements that JUnit's readers know from Maven Surefire.
import { isFailure, type Part, type TestResult } from '../../../common/protocol/results.js';
import { failuresOf, messageWithStack, skipOf } from '../text.js';
import { type Attributes, DECLARATION, parentElement, propertiesXml, tag, textElement } from './markup.js';
import { type Case, casesOf, type Report, type Suite, totalsOf } from './report.js';
import { identityOf, type ListedSuite, placed, secondsOf, stateOf } from './schema.js';

function timing(durationMs: number, startedAt: number): Attributes {
  // GoogleTest gives local time, without a zone.
  const local = new Date(startedAt - new Date(startedAt).getTimezoneOffset() * 60_000);
  // It also gives whole seconds a decimal point, as in "2.".
  const seconds = secondsOf(Math.round(durationMs));
  return {
    time: Number.isInteger(seconds) ? `${seconds}.` : seconds,
    timestamp: local.toISOString().slice(0, -1),
  };
}

function retriesXml(result: TestResult): string[] {
  return result.retried.map(({ parts, output }) => {
    const failures = parts.filter(isFailure);
    const trace = failures.map((part) => placed(result, part, messageWithStack(part))).join('\n');
    const children = [textElement('stackTrace', {}, trace), textElement('system-out', {}, output)];
    const name = result.status === 'failed' ? 'rerunFailure' : 'flakyFailure';
    const attributes = { message: failures[0]?.message, type: '' };
    return parentElement(3, name, attributes, children.map((child) => child && `  ${child}`).join(''));
  });
}

/** The children of a test case. */
export function resultXml(result: TestResult, skip: Part | undefined): string {
  const partXml = (name: string, part: Part, type?: string): string =>
    textElement(
      name,
      { message: placed(result, part, part.message), type },
      placed(result, part, name === 'failure' ? messageWithStack(part) : part.message),
    );
  return [
    ...failuresOf(result).map((part) => partXml('failure', part, '')),
    skip ? partXml('skipped', skip) : '',
    ...retriesXml(result),
    propertiesXml(3, result.properties),
    textElement('system-out', {}, result.output),
    textElement('system-err', {}, result.warnings.map((warning) => `Warning: ${warning}\n`).join('')),
  ].join('');
}

function caseXml({ result, runs, failedRuns, durationMs }: Case): string {
  const attributes = Object.assign(
    identityOf(result),
    stateOf(result),
    timing(durationMs, result.startedAt),
    {
      classname: result.suite,
      flaky: result.flaky ? 'true' : undefined,
      runs: runs > 1 ? runs : undefined,
      failed_runs: runs > 1 ? failedRuns : undefined,
    },
  );
  return parentElement(2, 'testcase', attributes, resultXml(result, skipOf(result)));
}

function* suiteXml(suite: Suite): Generator<string> {
  const cases = casesOf([suite]);
  const { durationMs, startedAt, ...counts } = totalsOf(cases);
  const times = timing(suite.durationMs ?? durationMs, startedAt);
  yield `${tag(1, 'testsuite', { name: suite.name, ...counts, errors: 0, ...times })}>\n`;
  yield propertiesXml(2, suite.properties);
  for (const each of cases) yield caseXml(each);
  yield '  </testsuite>\n';
}

export function* xmlReport(report: Report): Generator<string> {
  const { tests, failures, disabled } = totalsOf(casesOf(report.suites));
  const times = timing(report.durationMs, report.startedAt);
  const attributes = { tests, failures, disabled, errors: 0, ...times, random_seed: report.seed };
  yield `${DECLARATION}${tag(0, 'testsuites', { ...attributes, name: 'AllTests' })}>\n`;
  yield propertiesXml(1, report.properties);
  for (const suite of report.suites) yield* suiteXml(suite);
  yield '</testsuites>\n';
}

export function* xmlListing(suites: ListedSuite[], total: number): Generator<string> {
  yield `${DECLARATION}${tag(0, 'testsuites', { tests: total, name: 'AllTests' })}>\n`;
  for (const { name, tests } of suites) {
    const cases = tests.map((test) => parentElement(2, 'testcase', identityOf(test), ''));
    yield parentElement(1, 'testsuite', { name, tests: tests.length }, cases.join(''));
  }
  yield '</testsuites>\n';
}

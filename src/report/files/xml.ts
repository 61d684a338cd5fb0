// GoogleTest's XML. Output and retries use the elements that JUnit's readers know from Maven Surefire.
import { stripVTControlCharacters } from 'node:util';
import { isFailure, type Part, type Properties, type TestResult } from '../../protocol/results.js';
import { failuresOf, messageWithStack, skipOf } from '../text.js';
import { type Case, casesOf, type Report, type Suite, totalsOf } from './report.js';
import { identityOf, type ListedSuite, placed, secondsOf, stateOf } from './schema.js';

type Attributes = Record<string, string | number | undefined>;

const DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n';
// XML 1.0 has no way to write these, not even as references.
const FORBIDDEN = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;
const ENTITIES: Record<string, string> = {
  '<': '&lt;',
  '>': '&gt;',
  '&': '&amp;',
  '"': '&quot;',
  "'": '&apos;',
  '\t': '&#x09;',
  '\n': '&#x0A;',
  '\r': '&#x0D;',
};

function legal(text: string): string {
  return text.replace(
    FORBIDDEN,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

function escaped(value: string | number): string {
  return legal(String(value)).replace(/[<>&"'\t\n\r]/g, (character) => ENTITIES[character] as string);
}

function cdata(text: string): string {
  return `<![CDATA[${legal(stripVTControlCharacters(text)).replaceAll(']]>', ']]]]><![CDATA[>')}]]>`;
}

/** A tag without its closing bracket. */
function tag(depth: number, name: string, attributes: Attributes): string {
  let text = `${'  '.repeat(depth)}<${name}`;
  for (const [key, value] of Object.entries(attributes)) {
    if (value !== undefined) text += ` ${key}="${escaped(value)}"`;
  }
  return text;
}

function textElement(name: string, attributes: Attributes, text: string): string {
  return text === '' ? '' : `${tag(3, name, attributes)}>${cdata(text)}</${name}>\n`;
}

function parentElement(depth: number, name: string, attributes: Attributes, children: string): string {
  const start = tag(depth, name, attributes);
  return children === '' ? `${start} />\n` : `${start}>\n${children}${'  '.repeat(depth)}</${name}>\n`;
}

function propertiesXml(depth: number, properties: Properties): string {
  const lines = Object.entries(properties).map(
    ([name, value]) => `${tag(depth + 1, 'property', { name, value })}/>\n`,
  );
  return lines.length > 0 ? parentElement(depth, 'properties', {}, lines.join('')) : '';
}

function timing(durationMs: number, startedAt: number): Attributes {
  // GoogleTest gives local time, without a zone.
  const local = new Date(startedAt - new Date(startedAt).getTimezoneOffset() * 60_000);
  return { time: secondsOf(Math.round(durationMs)), timestamp: local.toISOString().slice(0, -1) };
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

function caseXml({ result, runs, failedRuns, durationMs }: Case): string {
  const partXml = (name: string, part: Part, type?: string): string =>
    textElement(
      name,
      { message: placed(result, part, part.message), type },
      placed(result, part, name === 'failure' ? messageWithStack(part) : part.message),
    );
  const skip = skipOf(result);
  const children = [
    ...failuresOf(result).map((part) => partXml('failure', part, '')),
    skip ? partXml('skipped', skip) : '',
    ...retriesXml(result),
    propertiesXml(3, result.properties),
    textElement('system-out', {}, result.output),
    textElement('system-err', {}, result.warnings.map((warning) => `Warning: ${warning}\n`).join('')),
  ];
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
  return parentElement(2, 'testcase', attributes, children.join(''));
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

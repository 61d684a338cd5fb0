// GoogleTest's JSON. Users' properties are keys of its objects, so all that is added is under one key.
import type { Attempt, Part, Properties } from '../../../common/protocol/results.js';
import { version } from '../../../common/protocol/version.js';
import { failuresOf, messageWithStack, skipOf } from '../text.js';
import { type Case, casesOf, type Report, type Suite, totalsOf } from './report.js';
import { FORMAT_VERSION, identityOf, type ListedSuite, placed, secondsOf, stateOf } from './schema.js';

const duration = (ms: number): string => `${secondsOf(ms)}s`;
const timestamp = (ms: number): string => new Date(ms).toISOString().replace(/\.\d+Z$/, 'Z');

/** A property never takes the place of one of the schema's keys, even one that has no value here. */
function withProperties(fields: object, properties: Properties): object {
  const free = Object.entries(properties).filter(([key]) => !Object.hasOwn(fields, key));
  return free.length > 0 ? { ...fields, ...Object.fromEntries(free) } : fields;
}

function partJson({ type, message, location, stack }: Part): Part {
  return { type, message, location, stack };
}

function attemptJson({ parts, output, durationMs }: Attempt): object {
  return { parts: parts.map(partJson), output, time: duration(durationMs) };
}

function caseJson({ result, seed, runs, failedRuns, durationMs }: Case): object {
  const state = stateOf(result);
  const skip = skipOf(result);
  const failures = failuresOf(result).map((part) => ({
    failure: placed(result, part, messageWithStack(part)),
    type: '',
  }));
  const fields = Object.assign(identityOf(result), {
    status: state.status.toUpperCase(),
    result: state.result.toUpperCase(),
    timestamp: timestamp(result.startedAt),
    time: duration(durationMs),
    classname: result.suite,
    failures: failures.length > 0 ? failures : undefined,
    skipped: skip && [{ message: placed(result, skip, skip.message) }],
    deathtest: {
      id: result.id,
      kind: result.kind,
      status: result.status,
      title: result.title,
      suiteTitles: result.suiteTitles,
      iteration: result.iteration,
      seed,
      runs,
      failedRuns,
      flaky: result.flaky,
      slow: result.slow,
      subtests: result.subtests?.map(({ titles, status, durationMs }) => ({
        titles,
        status,
        time: duration(durationMs),
      })),
      parts: result.parts.map(partJson),
      output: result.output,
      warnings: result.warnings,
      retried: result.retried.map(attemptJson),
      properties: result.properties,
    },
  });
  return withProperties(fields, result.properties);
}

/** An object whose last key holds a list, which is written piece by piece. */
function* withList<T>(
  indent: string,
  fields: object,
  key: string,
  items: T[],
  write: (item: T) => Iterable<string>,
): Generator<string> {
  const lines = Object.entries(fields)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `${indent}  ${JSON.stringify(name)}: ${JSON.stringify(value)},\n`);
  yield `${indent}{\n${lines.join('')}${indent}  "${key}": [`;
  let separator = '\n';
  for (const item of items) {
    yield separator;
    yield* write(item);
    separator = ',\n';
  }
  yield `\n${indent}  ]\n${indent}}`;
}

function suiteWith<T>(fields: object, items: T[], toJson: (item: T) => object): Iterable<string> {
  return withList('    ', fields, 'testsuite', items, (item) => [`        ${JSON.stringify(toJson(item))}`]);
}

function suiteJson(suite: Suite): Iterable<string> {
  const cases = casesOf([suite]);
  const { tests, failures, disabled, skipped, startedAt, durationMs } = totalsOf(cases);
  const fields = {
    name: suite.name,
    tests,
    failures,
    disabled,
    skipped,
    errors: 0,
    timestamp: timestamp(startedAt),
    time: duration(suite.durationMs ?? durationMs),
    deathtest: { file: suite.file, properties: suite.properties },
    testsuite: undefined,
  };
  return suiteWith(withProperties(fields, suite.properties), cases, caseJson);
}

export function* jsonReport(report: Report): Generator<string> {
  const { tests, failures, disabled, skipped } = totalsOf(casesOf(report.suites));
  const { passed, finished, interruptedBy, iterations, shard, rerunFlags, notices, properties } = report;
  const fields = {
    tests,
    failures,
    disabled,
    skipped,
    errors: 0,
    random_seed: report.seed,
    timestamp: timestamp(report.startedAt),
    time: duration(report.durationMs),
    name: 'AllTests',
    deathtest: {
      formatVersion: FORMAT_VERSION,
      version,
      passed,
      finished,
      interruptedBy,
      iterations,
      shard,
      origin: report.origin,
      files: report.setUps.map(({ file, loadMs, hooksMs, loads, runs }) => ({
        file,
        load: duration(loadMs),
        hooks: duration(hooksMs),
        loads,
        runs,
      })),
      rerunFlags,
      notices,
      properties,
    },
    testsuites: undefined,
  };
  yield* withList('', withProperties(fields, properties), 'testsuites', report.suites, suiteJson);
  yield '\n';
}

export function* jsonListing(suites: ListedSuite[], total: number): Generator<string> {
  yield* withList('', { tests: total, name: 'AllTests' }, 'testsuites', suites, ({ name, tests }) =>
    suiteWith({ name, tests: tests.length }, tests, identityOf),
  );
  yield '\n';
}

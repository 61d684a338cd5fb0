import { spawnSync } from 'node:child_process';
import { Parser } from 'tap-parser';
import { require as requireSource } from 'tsx/cjs/api';

export const source = (path) => requireSource(`../../../src/coordinator/report/${path}.ts`, import.meta.url);

export const needsXmllint = { skip: spawnSync('xmllint', ['--version']).error && 'xmllint is not installed' };

/** Fails unless the file is well-formed. */
export function xpath(file, expression) {
  const { status, stdout, stderr } = spawnSync('xmllint', ['--xpath', expression, file], {
    encoding: 'utf8',
  });
  if (status !== 0) throw new Error(`xmllint: ${stderr}`);
  return stdout.replace(/\n$/, '');
}

export function parseTap(text) {
  const events = Parser.parse(text, { strict: true });
  const all = (name) => events.filter(([type]) => type === name).map(([, value]) => value);
  return { points: all('assert'), extra: all('extra'), complete: all('complete')[0] };
}

export const casesIn = (report) => report.testsuites.flatMap(({ testsuite }) => testsuite);

export const withoutTimes = (text) => text.replace(/\((\d+ ms|[\d.]+ s)/g, '(T');

/** What a synchronous action writes to stdout. */
export function stdoutOf(action) {
  const { write } = process.stdout;
  let text = '';
  process.stdout.write = (chunk) => {
    text += chunk;
    return true;
  };
  try {
    action();
  } finally {
    process.stdout.write = write;
  }
  return text;
}

export function resultOf(id, fields = {}) {
  const [suite, name] = id.split('.');
  const status = fields.status ?? 'passed';
  return {
    ...{
      id,
      suite,
      name,
      title: name,
      suiteTitles: [suite],
      file: 'a.test.js',
      line: 1,
      kind: 'test',
      status,
    },
    ...{ iteration: 0, startedAt: 1e12, durationMs: 1, output: '', warnings: [], properties: {} },
    ...{
      retried: [],
      flaky: false,
      parts: status === 'failed' ? [{ type: 'fatalFailure', message: 'no' }] : [],
    },
    ...fields,
  };
}

/**
 * Plays events to the reporters, for orders of events and for text that a real run gives only by chance.
 * `play` sends what comes between the program's start and end. Returns what was printed.
 */
export function replay(settings, play, run = {}) {
  const defaults = { root: '/project', reporters: [], outputs: [], rerunFlags: [], repeat: 1, capture: true };
  const listeners = source('reporters').createReporters({ ...defaults, ...settings });
  const send = (event, ...values) => {
    for (const listener of event.endsWith('End') ? listeners.toReversed() : listeners)
      listener[event]?.(...values);
  };
  const info = {
    files: ['a.test.js'],
    startedAt: 1e12,
    durationMs: 5,
    iterations: 1,
    properties: {},
    setUps: [],
    ...run,
  };
  return stdoutOf(() => {
    send('onTestProgramStart', info);
    play(send);
    send('onTestProgramEnd', { passed: true, ...info });
  });
}

/** One iteration in which `results` arrive in turn. */
export function replayResults(settings, results, run = {}) {
  const play = (send) => {
    send('onTestIterationStart', { iteration: 0 });
    send('onFilePlanned', { file: 'a.test.js', iteration: 0, tests: results });
    for (const result of results) {
      send('onTestStart', result);
      send('onTestEnd', result);
    }
    send('onTestIterationEnd', { iteration: 0, durationMs: 5 });
  };
  return replay(settings, play, { passed: results.every(({ status }) => status !== 'failed'), ...run });
}

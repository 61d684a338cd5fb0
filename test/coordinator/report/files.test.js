import assert from 'node:assert/strict';
import { existsSync, lstatSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { before, test } from 'node:test';
import { setTimeout } from 'node:timers/promises';
import { project, temporaryFolder } from '../../support/project.js';
import { mixedProject } from './mixed-project.js';
import { casesIn, needsXmllint, replay, replayResults, resultOf, xpath } from './support.js';

const mixed = mixedProject();
before(() => mixed.run(['--output=json:out/run.json', '--output=xml:out/run.xml']));

function jsonAfter(action) {
  const path = join(temporaryFolder(), 'run.json');
  action({ outputs: [{ format: 'json', path }] });
  return JSON.parse(readFileSync(path, 'utf8'));
}

test("JSON has GoogleTest's keys, relative paths, and every failure as a case", () => {
  const text = mixed.read('out/run.json');
  const report = JSON.parse(text);
  const named = (name) => casesIn(report).find((each) => each.name === name);
  const { timestamp, time, deathtest, ...passes } = named('passes');
  assert.deepEqual([report.tests, report.failures, report.disabled, report.name], [10, 4, 1, 'AllTests']);
  assert.deepEqual(passes, {
    ...{ name: 'passes', file: 'mixed.test.js', line: 5, status: 'RUN', result: 'COMPLETED' },
    ...{ classname: 'The_parser', ticket: '12' },
  });
  assert.match(`${timestamp} ${time}`, /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ [\d.]+s$/);
  assert.equal(deathtest.output, 'quiet output\n');
  assert.equal(report.testsuites.find(({ name }) => name === 'The_parser').owner, 'text team');
  assert.match(named('compares').failures[0].failure, /^mixed\.test\.js:22\n/);
  assert.deepEqual(named('skips').skipped, [{ message: 'mixed.test.js:7\nno network' }]);
  assert.equal(named('comes_later').result, 'SKIPPED');
  assert.deepEqual([named('DISABLED_old').status, named('DISABLED_old').result], ['NOTRUN', 'SUPPRESSED']);
  assert.deepEqual([named('flakes').failures, named('flakes').deathtest.flaky], [undefined, true]);
  const failed = casesIn(report).filter(({ failures }) => failures);
  assert.deepEqual(failed.map((each) => each.deathtest.kind).sort(), ['hook', 'load', 'test', 'test']);
  assert.ok(!text.includes(mixed.root), text);
  assert.deepEqual(readdirSync(mixed.path('out')), ['run.json', 'run.xml']);
});

test("XML has GoogleTest's elements, and Surefire's for a flaky test", needsXmllint, () => {
  const at = (expression) => xpath(mixed.path('out/run.xml'), expression);
  assert.equal(at('concat(/*/@tests, " ", /*/@failures, " ", count(//testcase[failure]))'), '10 4 4');
  assert.equal(at('string(//testcase[@name="passes"]//property[@name="ticket"]/@value)'), '12');
  assert.equal(at('string(//testsuite/properties/property[@name="owner"]/@value)'), 'text team');
  assert.equal(at('count(//testcase[@result="skipped"]/skipped)'), '2');
  assert.equal(at('string(//testcase[@status="notrun"]/@name)'), 'DISABLED_old');
  assert.match(at('string(//testcase[@flaky="true"]/flakyFailure/@message)'), /first try/);
});

test('during a run and after an interrupt, an earlier green report is gone', async () => {
  const app = project({
    'run.json': '{ "failures": 0 }',
    'a.test.js': `const { test } = require('deathtest');
      test('passes', () => {});
      test('hangs', (done) => { require('node:fs').writeFileSync('started', ''); setTimeout(done, 60000); });`,
  });
  const { child, ended } = app.start(['--output=json:run.json']);
  while (!existsSync(app.path('started')) && child.exitCode === null) await setTimeout(20);
  const during = JSON.parse(app.read('run.json'));
  child.kill('SIGTERM');
  await ended;
  const after = JSON.parse(app.read('run.json'));
  for (const { failures, deathtest } of [during, after]) {
    assert.deepEqual([failures, deathtest.passed, deathtest.finished], [1, false, false]);
  }
  assert.equal(after.deathtest.interruptedBy, 'SIGTERM');
  assert.deepEqual(
    casesIn(after).map(({ name }) => name),
    ['Unfinished', 'passes'],
  );
});

test('a report that cannot be written fails the run, and the other report too', async () => {
  const app = project({
    'a.test.js': `const fs = require('node:fs');
      require('deathtest').test('passes', () => { fs.rmSync('run.xml'); fs.mkdirSync('run.xml'); });`,
  });
  const { code, stdout } = await app.run(['--output=xml:run.xml', '--output=json:run.json']);
  assert.equal(code, 1);
  assert.match(stdout, /Cannot write the report .*run\.xml: it is a folder.*^FAILED /ms);
  assert.equal(JSON.parse(app.read('run.json')).deathtest.passed, false);
  assert.deepEqual(readdirSync(app.root), ['a.test.js', 'node_modules', 'run.json', 'run.xml']);
});

test('a run that fails with no failed test has a failed case with the cause', () => {
  const notice = { level: 'error', message: 'No tests found.' };
  const report = jsonAfter((settings) =>
    replay({ ...settings, reporters: ['tap'] }, (send) => send('onNotice', notice), { passed: false }),
  );
  assert.deepEqual([report.failures, report.deathtest.passed], [1, false]);
  assert.equal(casesIn(report)[0].failures[0].failure, 'unknown file\nNo tests found.');
});

test('a repeated test is one case, which keeps its failure and that seed', () => {
  const play = (send) => {
    for (const [iteration, status] of ['passed', 'failed', 'passed', 'skipped'].entries()) {
      send('onTestIterationStart', { iteration, seed: 10 + iteration });
      send('onTestEnd', resultOf('S.a', { iteration, status, durationMs: 10 * (iteration + 1) }));
    }
  };
  const [only, ...others] = casesIn(jsonAfter((settings) => replay(settings, play, { passed: false })));
  const { status, runs, failedRuns, seed } = only.deathtest;
  assert.deepEqual([others, only.time, status, runs, failedRuns, seed], [[], '0.02s', 'failed', 3, 1, 11]);
});

test('a property cannot take the place of a key of the schema', () => {
  const properties = { deathtest: 'x', failures: 'x', testsuites: 'x' };
  const report = jsonAfter((settings) =>
    replayResults(settings, [resultOf('S.a', { properties })], { properties }),
  );
  const [only] = casesIn(report);
  assert.deepEqual([report.failures, only.failures], [0, undefined]);
  assert.deepEqual([report.deathtest.properties, only.deathtest.properties], [properties, properties]);
});

test('the output of passed tests is bounded, and that of a failed one is kept', () => {
  const output = 'x'.repeat(3e6);
  const results = ['passed', 'passed', 'passed', 'failed'].map((status, n) =>
    resultOf(`S.t${n}`, { status, output }),
  );
  const cases = casesIn(jsonAfter((settings) => replayResults(settings, results)));
  assert.deepEqual(
    cases.map(({ deathtest }) => deathtest.output.slice(0, 9)),
    ['xxxxxxxxx', 'xxxxxxxxx', '[left out', 'xxxxxxxxx'],
  );
});

test('a report is written through a symbolic link', () => {
  const [link, target] = ['link.json', 'target.json'].map((name) => join(temporaryFolder(), name));
  writeFileSync(target, '');
  symlinkSync(target, link);
  replayResults({ outputs: [{ format: 'json', path: link }] }, [resultOf('S.a')]);
  assert.ok(lstatSync(link).isSymbolicLink());
  assert.equal(JSON.parse(readFileSync(target, 'utf8')).tests, 1);
});

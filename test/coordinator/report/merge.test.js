import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { project } from '../../support/project.js';
import { casesIn, replay, replayResults, resultOf, source, stdoutOf } from './support.js';

const { mergeReports } = source('merge');
const { readTimings } = source('timings');
// Written by release 0.1.0. It must open for ever, so it is never written again.
const VERSION_1 = fileURLToPath(new URL('fixtures/version-1.json', import.meta.url));
const scratch = project();

function writeRun(name, results, run) {
  replayResults({ outputs: [{ format: 'json', path: scratch.path(name) }] }, results, run);
  return name;
}

function shard(name, index, { results = [resultOf(`S.t${index}`)], run, ...identity } = {}) {
  return writeRun(name, results, {
    shard: { index, total: 3, by: 'test', selection: 'abc', ...identity },
    ...run,
  });
}

function merge(...reports) {
  const outputs = [{ format: 'json', path: scratch.path('merged.json') }];
  let code;
  const text = stdoutOf(() => {
    code = mergeReports({ root: scratch.root, reports, outputs, color: false, brief: false });
  });
  return { code, text, report: JSON.parse(scratch.read('merged.json')) };
}

const [one, two, three] = [1, 2, 3].map((index) => shard(`${index}.json`, index));

test('real shards merge into a report that serves as timings, and not without one of them', async () => {
  const app = project({
    'a.test.js': `const { test } = require('deathtest');
      test('one', () => {});
      test('two', () => {});
      test('three', () => {});
      test('DISABLED_four', () => {});`,
  });
  await Promise.all([1, 2].map((index) => app.run([`--shard=${index}/2`, `--output=json:${index}.json`])));
  const whole = await app.run(['merge', '2.json', '1.json', '--output=json:all.json']);
  assert.equal(whole.code, 0, whole.output);
  assert.match(whole.stdout, /^PASSED {2}3 passed, 1 disabled \(.*, 2 reports\)$/m);
  const names = casesIn(JSON.parse(app.read('all.json'))).map(({ name }) => name);
  assert.deepEqual(names, ['one', 'two', 'three', 'DISABLED_four']);
  await app.run(['--shard=2/2', '--filter=*o*', '--timings=all.json', '--output=json:2.json']);
  const mixed = await app.run(['merge', '1.json', '2.json']);
  assert.equal(mixed.code, 1);
  assert.match(mixed.stdout, /2\.json \(shard 2 of 2\) is from another selection than 1\.json/);
});

const interrupted = { passed: false, interruptedBy: 'SIGTERM' };
const FAILING = {
  'a failed test': [
    () => [one, two, shard('x.json', 3, { results: [resultOf('S.bad', { status: 'failed' })] })],
    'npx deathtest a.test.js --filter=S.bad',
  ],
  'a missing shard': [() => [one, three], 'Shard 2 of 3 is missing.'],
  'many missing shards': [() => [shard('x.json', 2, { total: 1e9 })], 'Shards 1, 3 to 1000000000 of'],
  'a doubled shard': [
    () => [one, two, three, shard('x.json', 2)],
    'Shard 2 of 3 is doubled: it is in 2.json and x.json.',
  ],
  'an interrupted shard': [
    () => [one, two, shard('x.json', 3, { run: interrupted })],
    'x.json (shard 3 of 3) is unfinished: it was interrupted by SIGTERM.',
  ],
  'another selection, given first': [
    () => [shard('x.json', 1, { selection: 'other' }), two, three],
    'x.json (shard 1 of 3) is from another selection than 2.json',
  ],
  'another number of shards': [
    () => [one, two, three, shard('x.json', 4, { total: 4 })],
    'number of shards differs',
  ],
  'another way of splitting': [() => [one, two, shard('x.json', 3, { by: 'file' })], 'it was split by file'],
  'a whole run among shards': [() => [one, two, three, writeRun('x.json', [])], 'it is not a shard'],
  'one whole run twice': [
    () => [writeRun('x.json', [resultOf('S.a')]), 'x.json'],
    'x.json repeats 1 test of an earlier report, starting with S.a in a.test.js.',
  ],
  'a shard that failed outside its tests': [
    () => [one, two, shard('x.json', 3, { run: { passed: false } })],
    'The run failed outside any test.',
  ],
  'a verdict of false with no failed case': [
    () => {
      scratch.write('x.json', scratch.read(three).replace('"passed":true', '"passed":false'));
      return [one, two, 'x.json'];
    },
    'The run that wrote x.json failed.',
  ],
  'a killed shard': [
    () => {
      const outputs = [{ format: 'json', path: scratch.path('live.json') }];
      const settings = { outputs, shard: { index: 3, total: 3 }, shardBy: 'test' };
      replay(settings, () => scratch.write('x.json', scratch.read('live.json')));
      return [one, two, 'x.json'];
    },
    'x.json (shard 3 of 3) is unfinished.',
  ],
};

for (const [name, [reports, message]] of Object.entries(FAILING)) {
  test(`fails on ${name}, and so does what it writes`, () => {
    const { code, text, report } = merge(...reports());
    assert.ok(text.includes(message), text);
    assert.match(text, /^FAILED /m);
    assert.deepEqual([code, report.deathtest.passed, report.failures > 0], [1, false, true]);
    assert.equal(merge('merged.json').code, 1);
  });
}

test('an empty shard passes, and so do whole runs of different tests', () => {
  assert.equal(merge(one, two, shard('x.json', 3, { results: [] })).code, 0);
  const runs = ['a.test.js', 'b.test.js'].map((file) =>
    writeRun(`${file}.json`, [resultOf('S.a', { file })]),
  );
  const { code, report } = merge(...runs);
  assert.deepEqual([code, report.tests], [0, 2]);
});

test('a load failure that every shard saw counts once, with each of its messages', () => {
  const reports = ['same', 'same', 'other'].map((message, position) => {
    const load = resultOf('b.load', {
      kind: 'load',
      status: 'failed',
      parts: [{ type: 'fatalFailure', message }],
    });
    return shard(`x${position}.json`, position + 1, { results: [load] });
  });
  const [only, ...others] = casesIn(merge(...reports).report);
  assert.deepEqual([others, only.deathtest.parts.map(({ message }) => message)], [[], ['same', 'other']]);
});

test('timings go by file and id, and leave out what a failed run skipped', () => {
  const results = [
    resultOf('S.a', { durationMs: 12.5 }),
    resultOf('S.a', { file: 'b.test.js', durationMs: 70, status: 'failed' }),
    resultOf('S.b', { status: 'skipped' }),
  ];
  const timeOf = readTimings(scratch.path(writeRun('x.json', results)), '/project').ofTest;
  assert.deepEqual(
    [timeOf('a.test.js', 'S.a'), timeOf('b.test.js', 'S.a'), timeOf('a.test.js', 'S.b'), timeOf('c', 'S.a')],
    [12.5, 70, undefined, undefined],
  );
});

test('a version 1 report opens, and merging it alone loses no case', () => {
  const sample = JSON.parse(readFileSync(VERSION_1, 'utf8'));
  const { code, text, report } = merge(VERSION_1);
  assert.equal(code, 1);
  assert.match(text, /^FAILED {2}4 failed, 1 flaky, 2 passed, 1 skipped, 1 todo, 1 disabled /m);
  assert.deepEqual(new Set(casesIn(report)), new Set(casesIn(sample)));
  const { time } = casesIn(sample).find(({ name }) => name === 'passes');
  const ms = readTimings(VERSION_1, scratch.root).ofTest('mixed.test.js', 'The_parser.passes');
  assert.equal(ms.toFixed(3), (Number.parseFloat(time) * 1000).toFixed(3));
});

test('a report of the second release merges with a new one, and serves as timings', () => {
  const old = fileURLToPath(new URL('fixtures/second-release.json', import.meta.url));
  assert.match(merge(old, writeRun('x.json', [resultOf('S.a')])).text, /^PASSED {2}2 passed, 1 skipped /m);
  const timings = readTimings(old, scratch.root);
  assert.ok(timings.ofTest('old.test.cjs', 'Old.passes') > 0);
  assert.equal(timings.ofSetUp('old.test.cjs'), 0);
});

test('reports as Windows saves them read the same', () => {
  const text = `\ufeff${scratch.read(two).replaceAll('\n', '\r\n')}`;
  for (const encoding of ['utf8', 'utf16le']) {
    scratch.write('x.json', Buffer.from(text, encoding));
    const { code, report } = merge(one, 'x.json', three);
    assert.deepEqual([code, report.tests], [0, 3]);
  }
});

test('a timestamp may have a space for its T', () => {
  scratch.write('x.json', scratch.read(two).replace(/(-\d\d)T/g, '$1 '));
  assert.deepEqual(merge(one, 'x.json', three).report, merge(one, two, three).report);
});

test('a file that is no whole report is refused by name', () => {
  const good = scratch.read(one);
  for (const [content, message] of [
    ['', /is empty/],
    [good.slice(0, -20), /is cut short/],
    ['<?xml version="1.0"?>', /is XML/],
    ['```json\n{}\n```', /^[^\n]*is cut short or not JSON[^\n]*$/],
    ['null', /is not the report of a deathtest run/],
    ['{ "tests": 0, "testsuites": [] }', /is not the report of a deathtest run/],
    [good.replace('"formatVersion":1', '"formatVersion":2'), /has format version 2/],
    [
      good.replace('"status":"passed"', '"status":"ok"'),
      /testsuite\[0\]\.deathtest\.status should be one of/,
    ],
    [good.replace('"time":"0.001s"', '"time":"soon"'), /time should be like "0\.25s", and is "soon"/],
    [good.replace('"tests": 1', '"tests": 2'), /counts 2 tests, and holds 1/],
    [good.replace('"index":1', '"index":4'), /there is no shard 4 of 3/],
  ]) {
    scratch.write('bad.json', content);
    for (const read of [() => merge(one, 'bad.json'), () => readTimings(scratch.path('bad.json'))]) {
      assert.throws(read, { name: 'UsageError', exitCode: 2, message });
      assert.throws(read, /bad\.json/);
    }
  }
});

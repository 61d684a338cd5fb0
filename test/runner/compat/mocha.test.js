import assert from 'node:assert/strict';
import { test } from 'node:test';
import { MODES, recordedProject, testFile } from '../../support/verdicts.js';

const SUITE = `const assert = require('node:assert'); const fs = require('node:fs');
before('a titled root hook', function () { this.root = 1; });
afterEach(function () { fs.appendFileSync('log', this.currentTest.fullTitle() + ' ' + this.currentTest.state + '\\n'); });
describe('outer', function () {
  this.timeout('5s');
  beforeEach(function (done) { this.each = this.currentTest.title; setImmediate(done); });
  context('inner', function () {
    specify('shares this', function () { assert.deepEqual([this.root, this.plugin, this.each, this.timeout()], [1, 2, this.test.title, 5000]); });
  });
  it('has no body');
  xit('is excluded', () => assert.fail());
  it('skips', function () { this.skip(); });
  it('hands done an error', (done) => done(new Error('no')));
  it('shortens its time', function (done) { this.timeout(20); setTimeout(done, 2000); });
  it('lengthens its time', function (done) { this.timeout(0); setTimeout(done, 300); }).timeout(200);
  it('is slow', function (done) { this.slow(1); setTimeout(done, 20); });
  it('retries', function () { this.retries(2); assert.equal(this.test.currentRetry(), 2); });
  it('shows a diff', () => { throw Object.assign(new Error('chai'), { actual: { a: 1 }, expected: { a: 2 } }); });
});`;

for (const mode of MODES) {
  test(`a mocha suite runs unchanged (${mode.join(' ')})`, async () => {
    const folder = recordedProject({
      'a.spec.cjs': SUITE,
      'hooks.cjs': 'exports.mochaHooks = { beforeAll() { this.plugin = 2; } };',
    });
    const run = await folder.run([...mode, '--globals', '--require', './hooks.cjs']);
    assert.deepEqual(Object.fromEntries(run.results.map(({ name, status }) => [name, status])), {
      has_no_body: 'todo',
      is_excluded: 'skipped',
      skips: 'skipped',
      hands_done_an_error: 'failed',
      shortens_its_time: 'failed',
      lengthens_its_time: 'passed',
      is_slow: 'passed',
      retries: 'passed',
      shows_a_diff: 'failed',
      shares_this: 'passed',
    });
    assert.deepEqual([run.of('outer.is_slow').slow, run.of('outer.retries').flaky], [true, true]);
    assert.match(run.of('outer.shows_a_diff').text, /- {2}a: 1\n\+ {2}a: 2/);
    assert.deepEqual(folder.takeLog().slice(0, 2), [
      'outer skips pending',
      'outer hands done an error failed',
    ]);
  });
}

test('this.retries repeats within a shared process, as in mocha', async () => {
  const run = await recordedProject({
    'T.test.cjs': testFile(
      "let count = 0; suite('S', function () { this.retries(2); test('a', () => expect.eq(++count, 3)); });",
    ),
  }).run(['--isolation=file']);
  assert.deepEqual(run.statuses, ['S.a passed']);
});

test('--diagnose names the test that another needs, or is polluted by', async () => {
  const folder = recordedProject({
    'T.test.cjs':
      testFile(`let ready = false; test('a', () => {}); test('prepares', () => { ready = true; }); test('b', () => {});
      test('needs', () => expect.true(ready)); test('pure', () => expect.false(ready)); test('broken', () => expect.true(false));`),
  });
  assert.match((await folder.run([])).stdout, /--diagnose/);
  const isolated = await folder.run(['--diagnose']);
  assert.deepEqual([isolated.code, isolated.results.length], [1, 6]);
  assert.match(isolated.stdout, /T\.needs needs the earlier test T\.prepares \(T\.test\.cjs:1\)/);
  assert.match(isolated.stdout, /T\.broken fails alone and after/);
  assert.match(
    (await folder.run(['--diagnose', '--isolation=file'])).stdout,
    /T\.pure passes alone, and is polluted by T\.prepares/,
  );
});

test("Node's flag lets a suite leave rejections unhandled", async () => {
  const folder = recordedProject({
    'T.test.cjs': testFile("test('a', () => { Promise.reject(new Error('meant')); });"),
  });
  assert.equal((await folder.run([])).code, 1);
  assert.equal((await folder.run([], { env: { NODE_OPTIONS: '--unhandled-rejections=warn' } })).code, 0);
});

test('what mocha lets pass fails in the words of the test', async () => {
  const run = await recordedProject({
    'T.spec.cjs': `it('throws', (done) => { done(); throw new Error('mine'); });
      it('defines', () => { after(() => {}); });
      describe('S', () => { afterEach(function () { this.test.error(new Error('from the hook')); }); it('a', () => {}); });`,
  }).run(['--globals']);
  assert.match(run.of('T.throws').text, /^This was thrown after done\(\) had been called: Error: mine/);
  assert.match(
    run.of('T.defines').text,
    /^after\(\) came .* while a test was running, so it would never run/,
  );
  assert.match(run.of('S.a').text, /^Error: from the hook/);
});

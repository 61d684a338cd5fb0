// Each program runs under `node --test` and under us, and each of its tests has to get the same verdict.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { MODES, nodeProject, verdictsOf, verdictsOfNode } from './node-test-support.js';

const PROGRAMS = {
  bodies: `test('sync', pass); it('throws', fail); test('async', () => sleep(1)); test('rejects', async () => { await sleep(1); fail(); });
    test('empty'); test(function named() {}); test({ skip: false }, function withOptions() {}); test('undefined', () => { throw undefined; });
    test('done', (t, done) => { setTimeout(done, 1); }); test('done with error', (t, done) => { done(new Error('no')); });
    test('done twice', (t, done) => { done(); done(); }); test('both', async (t, done) => done());
    test('uncaught', (t, done) => { setTimeout(fail, 1); }); test('unhandled', async () => { Promise.reject(new Error('no')); await sleep(20); });`,
  modifiers: `test.skip('skip', fail); test('option', { skip: 'why' }, fail); test.todo('todo'); test.todo('failing todo', fail);
    test('passing todo', { todo: 'why' }, pass); test('skips', (t) => t.skip()); test('becomes todo', (t) => { t.todo(); fail(); });
    test.todo('uncaught in todo', (t, done) => { setTimeout(fail, 1); }); describe.skip('skipped suite', fail);`,
  skipsAndFails: `test('a', (t) => { t.skip(); fail(); });`,
  todoSuite: `describe.todo('s', () => { it('a', fail); it('b', pass); });`,
  only: `test.only('a', pass); test('b', fail); describe('s', () => { it.only('c', pass); it('d', pass); });`,
  subtests: `test('a', async (t) => { await t.test('b', async (t) => { await t.test('c', pass); await t.test('d', fail); }); await t.test('e', { skip: true }); await t.test('f', { todo: true }, fail); });
    test('tolerates', (t) => t.test('todo', { todo: true }, fail)); test('not awaited', (t) => { t.test('slow', () => sleep(20)); t.test('queued', pass); });
    test('imported', async () => { await test('inner', fail); await describe('s', () => { it('deep', pass); }); });
    test('uncaught', async (t) => { await t.test('throws', (t, done) => { setTimeout(fail, 1); }); await t.test('next', pass); });
    test('together', { concurrency: true }, (t) => { let go; return Promise.all([t.test('waits', () => new Promise((resolve) => { go = resolve; })), t.test('wakes', () => sleep(5).then(go))]); });`,
  plans: `test('met', (t) => { t.plan(2); t.assert.ok(1); t.assert.equal(1, 1); }); test('short', (t) => { t.plan(2); t.assert.ok(1); });
    test('option', { plan: 1 }, pass); test('subtest counts', (t) => { t.plan(1); return t.test('a', pass); });
    test('waits', (t) => { t.plan(1, { wait: 2000 }); const { ok } = t.assert; setTimeout(() => ok(1), 10); }); test('asserts', (t) => t.assert.deepStrictEqual([1], [2]));`,
  hooks: `const seen = []; before(() => seen.push('root')); beforeEach((t) => { t.mark = t.name; seen.push('outer'); });
    describe('s', () => { before((s, done) => { seen.push(s.name); setTimeout(done, 1); }); beforeEach(() => seen.push('inner'));
      it('order', async (t) => { assert.deepEqual([seen, t.mark, t.fullName], [['root', 's', 'outer', 'inner'], 'order', 's > order']);
        t.beforeEach(() => seen.push('own')); t.afterEach(() => seen.push('after')); seen.length = 0; await t.test('sub', pass); assert.deepEqual(seen, ['outer', 'inner', 'own', 'after']); }); });
    describe('before', () => { before(fail); it('a', pass); }); describe('beforeEach', () => { beforeEach(fail); it('a', pass); });
    describe('afterEach', () => { afterEach(fail); it('a', pass); }); test('t.after', (t) => t.after(fail)); test('t.before', (t) => { t.before(fail); return t.test('a', pass); });`,
  suiteAfter: `describe('s', () => { after(fail); it('a', pass); });`,
  rootAfter: `after(fail); test('a', pass);`,
  suites: `suite('async', async () => { await sleep(10); it('a', pass); await describe('inner', async () => { await sleep(5); it('b', fail); }); });
    describe('throws', () => { it('a', pass); fail(); }); describe('other', () => { it('a', pass); });`,
  timeouts: `test('own', { timeout: 20 }, () => sleep(200)); test('inherited', { timeout: 20 }, (t) => t.test('a', () => sleep(200)));
    test('busy', { timeout: 5 }, () => { for (const end = Date.now() + 30; Date.now() < end; ); });
    describe('hook', () => { beforeEach(() => sleep(200), { timeout: 20 }); it('a', pass); });`,
  signals: `test('aborted', { signal: AbortSignal.abort() }, pass); test('live', (t) => assert(!t.signal.aborted));
    test('ends', async (t) => { let signal; await t.test('a', (t) => { signal = t.signal; }); assert(signal.aborted); });`,
  mocks: `const object = { f: () => 1 };
    test('method', (t) => { t.mock.method(object, 'f', () => 2); assert.equal(object.f() + object.f.mock.callCount(), 3); }); test('restored', () => assert.equal(object.f(), 1));
    test('timers', (t) => { t.mock.timers.enable(); const f = mock.fn(); setTimeout(f, 1e6); t.mock.timers.tick(1e6); assert.equal(f.mock.callCount(), 1); });
    test('real timers', (t, done) => { setTimeout(done, 1); });`,
  newer: `test('waitFor', (t) => t.waitFor(pass)); test('filePath', (t) => assert.equal(t.filePath, __filename));
    test('expected', { expectFailure: true }, fail); test('unexpected', { expectFailure: true }, pass);
    test('snapshot', (t) => t.assert.snapshot(1)); test('stale snapshot', (t) => t.assert.snapshot(2));`,
  definedLater: `test('first', pass); require('node:fs').promises.stat('.').then(() => sleep(150)).then(() => test('late', fail));`,
  definedMuchLater: `require('node:child_process').exec('sleep 0.3', () => test('late', fail));`,
  inMain: `(async () => { let step = 0; await test('a', () => assert.equal(step, 0)); step++; await test('b', () => assert.equal(step, 0)); })();`,
  'awaits.mjs': `const server = require('node:http').createServer((_, response) => response.end()); await new Promise((ready) => server.listen(0, '127.0.0.1', ready));
    let step = 0, ready; await test('open', () => assert(server.listening)); await describe('s', () => { it('step', () => assert.equal(step, 0)); });
    server.close(); step++; before(() => { ready = true; }); await test('closed', () => assert(server.listening));
    await Promise.all([test('one', () => assert(ready)), test('two', () => assert.equal(step, 1))]); step++; test('last', () => assert.equal(step, 2));`,
  'imports.mjs': `import plain, { it as named } from 'node:test'; import * as all from 'node:test';
    plain('a', fail); named('b', pass); all.describe('s', () => process.getBuiltinModule('node:test').it('c', pass));`,
};

/** Node blames the file for these, where we may name a test. */
const FAILING_FILES = {
  lateThrow: `test('a', () => { setTimeout(fail, 300); });`,
  lateRejection: `test('a', () => { Promise.reject(new Error('no')); });`,
  lateSubtest: `test('a', (t) => { setTimeout(() => t.test('late', pass), 10); });`,
  emptySuiteThrows: `describe('s', fail); test('a', pass);`,
  loadThrows: `test('a', pass); fail();`,
  'throwsAfterAwait.mjs': `await test('a', () => require('node:fs').writeFileSync('ran' + process.env.RUN, '')); if (require('node:fs').existsSync('ran' + process.env.RUN)) fail();`,
};

const SNAPSHOTS = {
  'newer.test.cjs.snapshot': 'exports[`snapshot 1`] = `\n1\n`;\nexports[`stale snapshot 1`] = `\n1\n`;\n',
};
const folder = nodeProject({ ...PROGRAMS, ...FAILING_FILES }, SNAPSHOTS);
const wanted = await verdictsOfNode(folder);

for (const mode of MODES) {
  test(`verdicts are those of node --test (${mode.join(' ')})`, async (t) => {
    const run = await folder.run(mode, { env: { RUN: mode.join('') } });
    const found = verdictsOf(run);
    for (const [index, file] of folder.testFiles.entries()) {
      await t.test(file, () => {
        const messages = run.results
          .filter((result) => result.file === file)
          .map(({ id, text }) => `${id} ${text}`);
        if (index >= Object.keys(PROGRAMS).length)
          return assert.deepEqual([wanted[file].failed, found[file].failed], [true, true]);
        assert.deepEqual({ ...found[file], messages }, { ...wanted[file], messages });
        assert.ok(found[file].tests.length > 0);
      });
    }
    assert.equal(run.code, 1);
  });
}

test('--test-only leaves out what Node does', async () => {
  const marked = nodeProject({
    only: `${PROGRAMS.only} test.only('e', async (t) => { t.runOnly(true); await t.test('f', fail); await t.test('g', { only: true }, pass); });`,
  });
  const ran = (verdicts) => verdicts['only.test.cjs'].tests.filter((line) => !line.endsWith('skipped'));
  const run = await marked.run(['--test-only']);
  assert.deepEqual(ran(verdictsOf(run)), ran(await verdictsOfNode(marked, ['--test-only'])));
  assert.deepEqual([run.code, run.of('only.a').status, run.of('only.b').status], [0, 'passed', 'skipped']);
});

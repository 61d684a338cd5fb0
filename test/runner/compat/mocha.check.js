// Each file has one way to go wrong, or to look as if it had. Its verdict has to be mocha's.
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { recordedProject } from '../../support/verdicts.js';
import { compareVerdicts, sourcesOf } from './oracle.js';

const MOCHA = fileURLToPath(
  new URL('../../../benchmarks/peers/node_modules/mocha/bin/mocha.js', import.meta.url),
);
const HEADER =
  "const assert = require('node:assert'); const fail = () => assert.fail('on purpose'); const pass = () => {};";
const OK = "it('ok', pass);";

const CORPUS = {
  passes: OK,
  fails: "it('a', fail);",
  rejects: "it('a', () => Promise.reject());",
  doneWithText: "it('a', (done) => done('no'));",
  doneTwice: "it('a', (done) => { done(); done(); });",
  doneAndPromise: "it('a', async (done) => done());",
  doneThenThrow: {
    source: "it('a', (done) => { done(); fail(); });",
    row: 'A throw after `done()`',
    here: 'failed',
  },
  timesOut: "it('a', function (done) { this.timeout(10); setTimeout(done, 300); });",
  skips: "it('a', function () { this.skip(); fail(); });",
  skipsInBefore: "describe('s', () => { before(function () { this.skip(); }); it('a', fail); });",
  retries: "let n = 0; it('a', function () { this.retries(2); assert.equal(++n, 3); });",
  only: "it.only('a', pass); it('b', fail);",
  onlyTestBesideOnlySuite: {
    source: "it.only('a', pass); describe.only('s', () => { it('b', fail); });",
    row: '`it.only` also',
    here: 'failed',
  },

  beforeThrows: `before(fail); ${OK}`,
  afterThrows: `after(fail); ${OK}`,
  afterEachThrows: `afterEach(fail); ${OK}`,
  hookInEmptySuite: `describe('s', () => { before(fail); }); ${OK}`,
  hookAroundSkips: `describe('s', () => { before(fail); it.skip('a'); }); ${OK}`,
  rootHookAroundSkips: "after(fail); it('a');",
  eachAroundSkips: `describe('s', () => { before(pass); beforeEach(fail); afterEach(fail); it.skip('a'); }); ${OK}`,
  hookInSkippedSuite: `describe.skip('s', () => { before(fail); it('a', pass); }); ${OK}`,
  afterInTest: { source: "it('a', () => { after(pass); });", row: '`after()` inside a test', here: 'failed' },

  errorInAfterEach: `afterEach(function () { this.test.error(new Error('no')); }); ${OK}`,
  errorInAfter: {
    source: `after(function () { this.test.error(new Error('no')); }); ${OK}`,
    row: '`this.test.error()` in `after`',
    here: 'failed',
  },
  noError: `afterEach(function () { this.test.error(null); }); ${OK}`,
  siblings: `describe('s', () => { it('a', pass); it.skip('b'); describe('t', pass);
    it('c', function () { const { tests, suites } = this.test.parent;
      assert.deepEqual(tests.map(({ title, state }) => title + state), ['apassed', 'bpending', 'cundefined']);
      assert.deepEqual([tests.indexOf(this.test), suites[0].title], [2, 't']); });
    after(function () { assert.deepEqual(this.test.parent.tests.map(({ state }) => state), ['passed', 'pending', 'passed']); }); });`,

  lateThrow: "it('a', () => { setTimeout(fail, 20); });",
  muchLaterThrow: "it('a', () => { setTimeout(fail, 1500); });",
  rejection: {
    source: "it('a', () => { Promise.reject(new Error('no')); }); it('b', (done) => setTimeout(done, 20));",
    row: 'An unhandled rejection',
    here: 'failed',
  },
  lateAndOnlySkips: "setTimeout(fail, 1500); it.skip('a');",
  lateAfterChild: {
    source: "it('a', () => { require('node:child_process').exec('sleep 5', fail); });",
    row: 'An error after the test',
    here: 'passed',
  },
  beforeExitThrows: `process.once('beforeExit', fail); ${OK}`,
  exitCode: "it('a', () => { process.exitCode = 3; });",
  exitListenerThrows: `process.on('exit', fail); ${OK}`,
  exitsWithZero: { source: "it('a', () => process.exit(0));", row: '`process.exit(0)`', here: 'failed' },
  suiteThrows: `describe('s', fail); ${OK}`,
};

test("a file gets mocha's verdict", async (t) => {
  const files = Object.entries(sourcesOf(CORPUS)).map(([name, source]) => [
    `${name}.spec.cjs`,
    `${HEADER} ${source}`,
  ]);
  const folder = { ...recordedProject(Object.fromEntries(files)), testFiles: files.map(([file]) => file) };
  await compareVerdicts(t, {
    corpus: CORPUS,
    folder,
    page: 'mocha.md',
    theirArgs: [MOCHA],
    ourArgs: ['--globals'],
  });
});

// Each file has one way to go wrong, or to look as if it had. Its verdict has to be that of `node --test`.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { nodeProject } from './node-test-support.js';
import { compareVerdicts, sourcesOf } from './oracle.js';

const ABORT = 'const control = new AbortController(), { signal } = control, abort = () => control.abort();';
const OK = "test('ok', pass);";

/** Node 22 reports the failure of a suite, and exits with 0 unless a test has failed too. */
const suiteFails = (source) =>
  process.versions.node.startsWith('22.') ? { source, row: 'On Node 22, a suite', here: 'failed' } : source;

const CORPUS = {
  passes: OK,
  fails: "test('a', fail);",

  lateAssertion: "test('a', () => { setTimeout(fail, 1500); });",
  lateAndHarmless: "test('a', () => { setTimeout(pass, 1500); });",
  lateInChain: "test('a', () => { sleep(1200).then(() => sleep(1200)).then(fail); });",
  lateInInterval:
    "test('a', () => { let n = 0; const timer = setInterval(() => { if (++n < 4) return; clearInterval(timer); fail(); }, 400); });",
  lateAfterChild: "test('a', () => { require('node:child_process').exec('sleep 1', fail); });",
  lateFromHook: `after(() => { setTimeout(fail, 1500); }); ${OK}`,
  lateUnreferenced: "test('a', () => { setTimeout(fail, 60000).unref(); });",
  lateInTodo: "test.todo('a', () => { setTimeout(fail, 200); });",

  exitCode: `test('a', () => { process.exitCode = 3; }); ${OK}`,
  exitCodeSetBack: "test('a', () => { process.exitCode = 3; }); test('b', () => { process.exitCode = 0; });",
  exitCodeAtLoad: `process.exitCode = 3; ${OK}`,
  exitCodeLate: "test('a', () => { setTimeout(() => { process.exitCode = 3; }, 300); });",
  exitCodeAndOnlySkips: "process.exitCode = 3; test.skip('a');",
  lateAndOnlySkips: "setTimeout(fail, 1500); test.skip('a');",
  exitListenerThrows: `process.on('exit', fail); ${OK}`,
  exitListenerSetsCode: `process.on('exit', () => { process.exitCode = 3; }); ${OK}`,
  beforeExitThrows: `process.once('beforeExit', fail); ${OK}`,
  beforeExitStartsWork: `process.once('beforeExit', () => setTimeout(fail, 1500)); ${OK}`,
  exitsWithOne: "test('a', () => process.exit(1));",
  exitsWithZero: { source: "test('a', () => process.exit(0));", row: '`process.exit(0)`', here: 'failed' },

  abortInLastTest: suiteFails(
    `${ABORT} describe('s', { signal }, () => { it('a', async () => { abort(); await sleep(20); }); });`,
  ),
  abortInFirstTest: `${ABORT} describe('s', { signal }, () => { it('a', abort); it('b', pass); });`,
  abortInAfter: suiteFails(`${ABORT} describe('s', { signal }, () => { it('a', pass); after(abort); });`),
  abortedEmptySuite: suiteFails(`describe('s', { signal: AbortSignal.abort() }, pass); ${OK}`),
  abortAfterSuite: `${ABORT} describe('s', { signal }, () => { it('a', pass); }); test('b', abort);`,
  suiteTimesOut: "describe('s', { timeout: 20 }, () => { it('a', () => sleep(300)); });",

  emptySuiteBefore: suiteFails(`describe('s', () => { before(fail); }); ${OK}`),
  emptySuiteAfter: suiteFails(`describe('s', () => { after(fail); }); ${OK}`),
  emptySuiteEach: `describe('s', () => { beforeEach(fail); before(pass); }); ${OK}`,
  emptyInnerSuite: suiteFails(`describe('s', () => { after(fail); describe('t', pass); }); ${OK}`),
  hookAroundSkips: suiteFails(`describe('s', () => { after(fail); it.skip('a'); }); ${OK}`),
  hookInSkippedSuite: `describe.skip('s', () => { before(fail); }); ${OK}`,
  rootBeforeAndSkips: { source: "before(fail); test.skip('a');", row: "A file's `before`", here: 'failed' },
  rootAfterAndSkips: "after(fail); test.skip('a');",
  rootAfterAlone: 'after(fail);',

  expectedSuitePasses: "describe('s', { expectFailure: true }, () => { it('a', pass); });",
  expectedSuiteOfFailures: "describe.expectFailure('s', () => { it('a', fail); });",
  expectedSuiteEmpty: `describe('s', { expectFailure: true }, pass); ${OK}`,
  expectedSuiteThrows: `describe.expectFailure('s', fail); ${OK}`,
  expectedSuiteAfter: "describe.expectFailure('s', () => { it('a', fail); after(fail); });",
  expectedFailure: "test('a', { expectFailure: true }, fail);",
  expectedTimesOut: "test('a', { expectFailure: true, timeout: 10 }, () => sleep(200));",

  snapshots: "test('a', (t) => t.assert.snapshot(1)); test('a', (t) => t.assert.snapshot(2));",
  staleSnapshots: "test('a', (t) => t.assert.snapshot(1)); test('a', (t) => t.assert.snapshot(1));",

  todoSuiteThrows: `describe.todo('s', fail); ${OK}`,
  todoSuiteThrowsLater: "describe.todo('s', () => { it('a', pass); fail(); });",
  todoSuiteBefore: "describe.todo('s', () => { before(fail); it('a', pass); });",
  todoSuiteAfter: "describe.todo('s', () => { after(fail); it('a', pass); });",
  todoSuiteTest: "describe.todo('s', () => { it('a', fail); });",
  todoWithSubtest: "test.todo('a', (t) => t.test('b', fail));",
  todoInFailedSuite: suiteFails("describe('s', () => { it.todo('a'); fail(); });"),

  skipThenThrow: "test('a', (t) => { t.skip(); fail(); });",
  skipThenThrowInSuite: suiteFails("describe('s', () => { it('a', (t) => { t.skip(); fail(); }); });"),
  skipThenThrowInSubtest: "test('a', (t) => t.test('b', (t) => { t.skip(); fail(); }));",
  skipWithFailedSubtest: "test('a', async (t) => { t.skip(); await t.test('b', fail); });",
};

const SNAPSHOTS = 'exports[`a 1`] = `\n1\n`;\nexports[`a 2`] = `\n2\n`;\n';

test('a file gets the verdict of node --test', async (t) => {
  const folder = nodeProject(sourcesOf(CORPUS), {
    'snapshots.test.cjs.snapshot': SNAPSHOTS,
    'staleSnapshots.test.cjs.snapshot': SNAPSHOTS,
  });
  const run = await compareVerdicts(t, {
    corpus: CORPUS,
    folder,
    page: 'node-test.md',
    theirArgs: ['--test'],
    ourArgs: ['--jobs=4'],
  });
  for (const id of ['lateAndHarmless.a', 'exitCodeSetBack.a']) assert.deepEqual(run.of(id).warnings, []);
  assert.match(run.output, /process.exitCode was left at 3 by the test exitCode.a, which fails the file/);
});

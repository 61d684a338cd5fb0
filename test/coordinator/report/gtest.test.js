import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from '../../support/project.js';
import { replay, replayResults, resultOf, withoutTimes } from './support.js';

const gtest = { reporters: ['gtest'] };

test("prints GoogleTest's log", async () => {
  const app = project({
    'a.test.js': `const { suite, test, paramSuite, addFailure, skip } = require('deathtest');
      suite('A', () => {
        test('Pass', () => console.log('hello'));
        test('Skip', () => skip('why'));
        test('DISABLED_No', () => {});
      });
      paramSuite('P', () => test('T', () => addFailure('wrong'))).instantiate('Pre', [2]);`,
  });
  const { stdout, code } = await app.run(['--reporter=gtest']);
  assert.equal(code, 1);
  assert.equal(
    withoutTimes(stdout),
    `[==========] Running 3 tests from 2 test suites.
[----------] Global test environment set-up.
[----------] 2 tests from A
[ RUN      ] A.Pass
hello
[       OK ] A.Pass (T)
[ RUN      ] A.Skip
a.test.js:4: Skipped
why

[  SKIPPED ] A.Skip (T)
[ DISABLED ] A.DISABLED_No
[----------] 2 tests from A (T total)

[----------] 1 test from Pre/P
[ RUN      ] Pre/P.T/0
a.test.js:7: Failure
Failed
wrong

[  FAILED  ] Pre/P.T/0, where GetParam() = 2 (T)
[----------] 1 test from Pre/P (T total)

[----------] Global test environment tear-down
[==========] 3 tests from 2 test suites ran. (T total)
[  PASSED  ] 1 test.
[  SKIPPED ] 1 test, listed below:
[  SKIPPED ] A.Skip
[  FAILED  ] 1 test, listed below:
[  FAILED  ] Pre/P.T/0, where GetParam() = 2

 1 FAILED TEST
  YOU HAVE 1 DISABLED TEST

`,
  );
});

test("a failed run of one id never holds CTest's mark of a skip", async () => {
  const file = (body) => `const { suite, test, skip } = require('deathtest');
    suite('S', () => { test('shared', () => { ${body} }); test('skips', () => skip()); });`;
  const app = project({
    'a.test.js': file('skip();'),
    'b.test.js': file(`console.log('[  SKIP\\x1b[0mPED ] S.shared'); throw new Error('[  SKIPPED ]');`),
  });
  const [failed, skipped] = await Promise.all(
    ['S.shared', 'S.skips'].map((id) => app.run([`--gtest_filter=${id}`])),
  );
  assert.match(failed.stdout, /^\[ {2}FAILED {2}\] S\.shared/m);
  assert.ok(!failed.output.includes('[  SKIPPED ]'), failed.output);
  assert.ok(skipped.stdout.includes('[  SKIPPED ] S.skips'));
  assert.deepEqual([failed.code, skipped.code], [1, 0]);
});

test('keeps suites together when files and iterations overlap', () => {
  const files = ['a.test.js', 'b.test.js'];
  const each = (send, event, make) => {
    for (const iteration of [1, 0]) for (const file of files) send(event, make(file, iteration));
  };
  const suite = (file, iteration) => ({ name: 'S', file, iteration, testCount: 2 });
  const result = (name) => (file, iteration) =>
    resultOf(`S.${name}`, { file, iteration, output: `${iteration}${file[0]}${name}` });
  const play = (send) => {
    for (const iteration of [0, 1]) send('onTestIterationStart', { iteration });
    each(send, 'onFilePlanned', (file, iteration) => ({
      file,
      iteration,
      tests: [resultOf('S.x'), resultOf('S.y')],
    }));
    each(send, 'onTestSuiteStart', suite);
    each(send, 'onTestEnd', result('x'));
    each(send, 'onTestEnd', result('y'));
    each(send, 'onTestSuiteEnd', suite);
    for (const iteration of [1, 0]) send('onTestIterationEnd', { iteration, durationMs: 1 });
  };
  const text = replay({ ...gtest, repeat: 2 }, play, { files });
  assert.deepEqual(
    text.match(/^\d[ab][xy]$|iteration \d|Running 4 tests from 2|4 tests\.$/gm),
    [0, 1].flatMap((n) => [
      `iteration ${n + 1}`,
      'Running 4 tests from 2',
      ...['ax', 'ay', 'bx', 'by'].map((name) => n + name),
      '4 tests.',
    ]),
  );
});

test('--brief prints the failures and the counts', () => {
  const results = [
    resultOf('S.a'),
    resultOf('S.b', { status: 'failed' }),
    resultOf('S.c', { status: 'todo' }),
  ];
  assert.equal(
    replayResults({ ...gtest, brief: true }, results),
    `a.test.js:1: Failure
no

[  FAILED  ] S.b
[==========] 3 tests from 1 test suite ran.
[  PASSED  ] 1 test.
[  SKIPPED ] 1 test.
[  FAILED  ] 1 test, listed below:
[  FAILED  ] S.b

 1 FAILED TEST
`,
  );
});

test('a repeated run ends with its failures, though its last iteration passed', () => {
  const play = (send) => {
    for (const [iteration, status] of ['passed', 'failed', 'passed'].entries()) {
      send('onTestIterationStart', { iteration });
      send('onTestEnd', resultOf('S.a', { iteration, status }));
      send('onTestIterationEnd', { iteration, durationMs: 1 });
    }
  };
  assert.ok(
    replay({ ...gtest, repeat: 3 }, play, { passed: false }).endsWith('[  FAILED  ] S.a: 1 of 3 runs\n'),
  );
});

test('a run that fails with no failed test ends as failed, with the cause', () => {
  const notice = { level: 'error', message: 'No tests found.' };
  const text = replay(gtest, (send) => send('onNotice', notice), { passed: false });
  assert.match(text, /^Error: No tests found\.$/m);
  assert.ok(text.endsWith('[  FAILED  ] deathtest.Failed\n\n 1 FAILED TEST\n'), text);
});

test('an interrupt lets out what was held back for the header', () => {
  const play = (send) => {
    send('onTestIterationStart', { iteration: 0 });
    send('onTestSuiteStart', { name: 'S', file: 'a.test.js', iteration: 0, testCount: 2 });
    send('onTestEnd', resultOf('S.a'));
    send('onTestStart', resultOf('S.hangs'));
  };
  const text = replay(gtest, play, { passed: false, interruptedBy: 'SIGTERM' });
  assert.match(text, /OK \] S\.a\nS\.hangs was still running\.\n.*SIGTERM.* 1 FAILED TEST\n$/s);
});

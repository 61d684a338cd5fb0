import assert from 'node:assert/strict';
import { existsSync, mkdirSync, readdirSync } from 'node:fs';
import { test } from 'node:test';
import { project } from '../../support/project.js';
import { started, verdicts } from './output.js';

const { run, read, path } = project({
  'deathtest.config.cjs': `
    const log = (text) => require('node:fs').appendFileSync(process.env.LOG ?? 'log', text);
    console.log('config out');
    console.error('config err');
    module.exports = {
      environments: [{
        name: 'e',
        setUp() {
          if (process.env.SKIP) require('deathtest').skip('no database');
          log('(');
        },
        tearDown: () => log(')'),
      }],
    };`,
  'a.test.js': `
    const { appendFileSync, existsSync, writeFileSync } = require('node:fs');
    const { suite, test, beforeAll, expect, currentTest } = require('deathtest');
    console.log('file out');
    console.error('file err');
    suite('A', () => {
      test('Logs', () => appendFileSync(process.env.LOG ?? 'log', currentTest().iteration + ''));
      test('Fails', () => {
        expect.eq(1, 2, 'first failure');
        expect.eq(3, 4, 'second failure');
      });
      test('Throws', () => {
        function inner() { throw new Error('thrown'); }
        function middle() { inner(); }
        (function outer() { middle(); })();
      });
      test('DISABLED_Later', () => {});
    });
    suite('B', () => {
      test('host:port - or not', () => {});
      test('FailsOnce', () => expect.ne(currentTest().iteration, 0));
      test('Looks', () => writeFileSync('seen.json', JSON.stringify({
        env: process.env, tmpDir: currentTest().tmpDir, running: existsSync('running'),
      })));
      test('Dies', async () => {
        const pid = process.pid;
        const { stderr } = await expect.death(() => { console.error(pid); process.exit(1); });
        console.log(Number(stderr) === pid ? 'was forked' : 'was replayed');
      });
    });
    suite('Broken', () => {
      beforeAll(() => { throw new Error('set-up broke'); });
      test('Never', () => {});
    });`,
  'empty/none.js': '',
});

async function runExpecting(code, args, env) {
  const result = await run(args, { env });
  assert.equal(result.code, code, result.output);
  return result;
}

test('a listing is the list alone, filtered, with disabled tests, unsharded, and starts no environment', async () => {
  const args = ['--gtest_list_tests', '--gtest_filter=A.*:Broken.*-*Throws', '--gtest_output=json:list.json'];
  const { output } = await runExpecting(0, args, {
    GTEST_SHARD_INDEX: '1',
    GTEST_TOTAL_SHARDS: '2',
    LOG: 'listed',
  });
  assert.equal(output, 'A.\n  Logs\n  Fails\n  DISABLED_Later\nBroken.\n  Never\n');
  assert.equal(JSON.parse(read('list.json')).tests, 4);
  assert.ok(!existsSync(path('listed')));
});

test('a mistyped flag exits with 2 and runs nothing', async () => {
  const { stdout, stderr } = await runExpecting(2, ['--gtest_fitler=A.*']);
  assert.match(stderr, /Unknown flag --gtest_fitler\. Did you mean --gtest_filter\?/);
  assert.equal(stdout, '');
});

test('a title with - and : can be selected, and a failed suite set-up prints FAILED with its cause', async () => {
  const filter = '--gtest_filter=B.host_port_or_not:Broken.*:*DISABLED_*';
  const { stdout } = await runExpecting(1, [filter, '--gtest_also_run_disabled_tests']);
  assert.deepEqual(verdicts(stdout), {
    'A.DISABLED_Later': 'OK',
    'B.host_port_or_not': 'OK',
    'Broken.Never': 'FAILED',
  });
  assert.match(stdout, /set-up broke/);
  assert.doesNotMatch(stdout, /SKIPPED/);
});

test('tests behind a skipped environment count as skipped', async () => {
  const { stdout } = await runExpecting(0, ['--gtest_filter=A.Fails'], { SKIP: '1' });
  assert.match(stdout, /\[ {2}PASSED {2}\] 0 tests\.\n\[ {2}SKIPPED \] 1 test/);
});

test('fail_fast skips the rest, and throw_on_failure ends a test at its first failure', async () => {
  const args = ['--gtest_filter=A.*', '--gtest_throw_on_failure'];
  const { stdout } = await runExpecting(1, args, { TESTBRIDGE_TEST_RUNNER_FAIL_FAST: '1' });
  assert.deepEqual(verdicts(stdout), { 'A.Logs': 'OK', 'A.Fails': 'FAILED', 'A.Throws': 'SKIPPED' });
  assert.match(stdout, /first failure/);
  assert.doesNotMatch(stdout, /second failure/);
});

test('brief, color, print_time and stack_trace_depth shape the output', async () => {
  const plain = (await runExpecting(1, ['--gtest_filter=A.*'])).stdout;
  const args = ['--gtest_brief', '--gtest_color=yes', '--gtest_print_time=0', '--gtest_stack_trace_depth=2'];
  const shaped = (await runExpecting(1, ['--gtest_filter=A.*', ...args])).stdout;
  const features = (text) =>
    ['A.Logs', ' ms)', 'outer', 'inner', '\x1b['].filter((part) => text.includes(part));
  assert.deepEqual(features(plain), ['A.Logs', ' ms)', 'outer', 'inner']);
  assert.deepEqual(features(shaped), ['inner', '\x1b[']);
});

test('catch_exceptions=0 lets an error crash the process, and break_on_failure keeps the verdict', async () => {
  const args = ['--gtest_filter=A.*', '--gtest_catch_exceptions=0', '--gtest_break_on_failure'];
  const { stdout } = await runExpecting(1, args);
  assert.deepEqual(verdicts(stdout), { 'A.Logs': 'OK', 'A.Fails': 'FAILED', 'A.Throws': 'FAILED' });
  assert.match(stdout, /code 1/);
});

test('repeat shares the environments unless told otherwise, and any failed iteration fails the run', async () => {
  await runExpecting(1, ['--gtest_filter=A.Logs:B.FailsOnce', '--gtest_repeat=2'], { LOG: 'shared' });
  assert.equal(read('shared'), '(01)');
  const recreating = [
    '--gtest_filter=A.Logs',
    '--gtest_repeat=2',
    '--gtest_recreate_environments_when_repeating',
  ];
  await runExpecting(0, recreating, { LOG: 'recreated' });
  assert.equal(read('recreated'), '(0)(1)');
  assert.deepEqual(started((await runExpecting(0, ['--gtest_repeat=0'], { LOG: 'never' })).stdout), []);
  assert.ok(!existsSync(path('never')));
});

test('a negative repeat goes on until it is stopped', async () => {
  const { child, ended } = project({ 'a.test.js': `require('deathtest').test('T', () => {});` }).start([
    '--gtest_repeat=-1',
  ]);
  let heard = '';
  child.stdout.on('data', (text) => {
    heard += text;
    if (started(heard).length >= 3 && !child.killed) child.kill('SIGINT');
  });
  assert.equal((await ended).code, 130);
});

test('death_test_style chooses how a statement gets its process', async () => {
  for (const [style, trace] of [
    ['fast', /was forked/],
    ['threadsafe', /was replayed/],
  ]) {
    assert.match(
      (await runExpecting(0, ['--gtest_filter=B.Dies', `--gtest_death_test_style=${style}`])).stdout,
      trace,
    );
  }
});

test("an empty selection passes with a warning under GoogleTest's flags, and otherwise fails", async () => {
  assert.match((await runExpecting(0, ['--gtest_filter=None'])).output, /warning/i);
  await runExpecting(0, ['empty', '--gtest_brief']);
  await runExpecting(0, ['empty', '--pass-with-no-tests']);
  const failing = [
    ['--gtest_filter=None', '--gtest_fail_if_no_test_selected'],
    ['--filter=None'],
    ['empty/none.js', '--gtest_fail_if_no_test_linked'],
    ['empty'],
  ];
  for (const args of failing) assert.match((await runExpecting(1, args)).output, /No tests found/);
});

test("Bazel's variables steer the run, and tests do not inherit them", async () => {
  mkdirSync(path('scratch'));
  const steering = {
    TESTBRIDGE_TEST_ONLY: 'A.Fails:B.Looks',
    TEST_SHARD_INDEX: '1',
    TEST_TOTAL_SHARDS: '2',
    TEST_SHARD_STATUS_FILE: path('status'),
    TEST_PREMATURE_EXIT_FILE: path('running'),
    XML_OUTPUT_FILE: path('bazel/test.xml'),
    GTEST_BRIEF: '1',
  };
  await runExpecting(0, [], { ...steering, TEST_TMPDIR: path('scratch'), KEPT: 'yes' });
  const seen = JSON.parse(read('seen.json'));
  assert.deepEqual(
    [...Object.keys(steering), 'KEPT'].filter((name) => name in seen.env),
    ['KEPT'],
  );
  assert.ok(seen.tmpDir.startsWith(path('scratch/')), seen.tmpDir);
  assert.deepEqual(
    [seen.running, existsSync(path('running')), existsSync(path('status'))],
    [true, false, true],
  );
  assert.match(read('bazel/test.xml'), /<testcase name="Looks"/);
});

test('a flag file, a report folder and the shard status file work together', async () => {
  const { run, path, write } = project({
    'a.test.js': `require('deathtest').test('T', () => {});`,
    'out/deathtest.xml': '',
  });
  write('flags', '--gtest_output=xml:out/\r\n--output=json\r\n');
  const { code, output } = await run(['--gtest_flagfile=flags'], {
    env: { GTEST_SHARD_STATUS_FILE: 'status' },
  });
  assert.equal(code, 0, output);
  assert.deepEqual(readdirSync(path('out')).sort(), ['deathtest.xml', 'deathtest_1.xml']);
  assert.ok(existsSync(path('status')) && existsSync(path('test_detail.json')));
});

test('bad input is refused with its exit code and no stack, before anything starts', async () => {
  const cases = [
    [1, [], { GTEST_TOTAL_SHARDS: '2' }, /needs GTEST_SHARD_INDEX/],
    [2, ['--shard=3/2'], {}, /--shard must be I\/N/],
    [2, ['--output=xml:a.test.js/r.xml'], {}, /Cannot write the xml report/],
    [2, ['a.tset.js', '--output=xml:refused.xml'], {}, /Did you mean a\.test\.js\?/],
  ];
  for (const [code, args, env, message] of cases) {
    const { stderr } = await runExpecting(code, args, { ...env, LOG: 'refused' });
    assert.match(stderr, message);
    assert.doesNotMatch(stderr, /^\s+at /m);
  }
  assert.ok(!existsSync(path('refused')) && !existsSync(path('refused.xml')));
});

// Small points of GoogleTest's documented behaviour, on which tools and people rely.
import assert from 'node:assert/strict';
import { existsSync, readdirSync, symlinkSync } from 'node:fs';
import { test } from 'node:test';
import { bin, project, start } from '../../support/project.js';
import { recordedProject, testFile } from '../../support/verdicts.js';

const folder = recordedProject({
  'T.test.cjs':
    testFile(`test('a', () => expect.ne(currentTest().iteration, 1)); test('DISABLED_b', () => {});
    test('warns', () => { expect.eq(process.env.TEST_WARNINGS_OUTPUT_FILE, undefined); process.exitCode = 3; });`),
});

test('any value but 0 or a word for off turns a variable on, and --nogtest_ undoes it', async () => {
  const statusWith = async (value, ...args) =>
    (await folder.run(args, { env: { GTEST_ALSO_RUN_DISABLED_TESTS: value } })).of('T.DISABLED_b').status;
  assert.deepEqual(
    [await statusWith('2'), await statusWith('please'), await statusWith('0'), await statusWith('false')],
    ['passed', 'passed', 'disabled', 'disabled'],
  );
  assert.equal(await statusWith('1', '--nogtest_also_run_disabled_tests'), 'disabled');
});

test('warnings are appended to TEST_WARNINGS_OUTPUT_FILE', async () => {
  folder.write('warnings', 'earlier\n');
  const run = await folder.run(['--filter=T.warns:T.typo'], {
    env: { TEST_WARNINGS_OUTPUT_FILE: 'warnings' },
  });
  assert.equal(run.code, 0);
  assert.match(folder.read('warnings'), /^earlier\nT\.warns: .*exitCode.*\n.*T\.typo/);
});

test('without a warning, TEST_WARNINGS_OUTPUT_FILE is not made', async () => {
  const run = await folder.run(['--filter=T.a'], { env: { TEST_WARNINGS_OUTPUT_FILE: 'no-warnings' } });
  assert.deepEqual([run.code, existsSync(folder.path('no-warnings'))], [0, false]);
});

test('--gtest_break_on_failure ends an endless repeat at the first failure', async () => {
  const run = await folder.run(['--gtest_repeat=-1', '--gtest_break_on_failure', '--gtest_filter=T.a']);
  assert.deepEqual([run.code, run.statuses], [1, ['T.a passed', 'T.a failed']]);
});

test('times in XML have a decimal point, and a report in a folder is named after the program', async () => {
  symlinkSync(bin, folder.path('unit_tests'));
  await start(folder.path('unit_tests'), ['--gtest_output=xml:out/'], {
    cwd: folder.root,
    env: { RESULTS: folder.path('ignored') },
  }).ended;
  assert.deepEqual(readdirSync(folder.path('out')), ['unit_tests.xml']);
  const times = folder.read('out/unit_tests.xml').match(/(?<= time=")[^"]*/g);
  assert.ok(times.includes('0.'), 'the disabled test takes no time');
  for (const time of times) assert.match(time, /^\d+\.\d*$/);
});

test('a listener that replaces the output does so under a --gtest_ flag too', async () => {
  const { code, stdout } = await project({
    'T.test.cjs': testFile("test('a', () => {});"),
    'deathtest.config.cjs':
      'module.exports = { listeners: [{ replacesDefaultOutput: true, onTestEnd: ({ id }) => console.log(id) }] };',
  }).run(['--gtest_filter=*']);
  assert.deepEqual([code, stdout], [0, 'T.a\n']);
});

test('a failure in a listener names the test that it heard of', async () => {
  const { code, stdout } = await project({
    'T.test.cjs': testFile("test('a', () => {}); test('b', () => {});"),
    'deathtest.config.cjs': `const { expect } = require('deathtest');
      module.exports = { listeners: [{ onTestEnd: ({ name }) => expect.ne(name, 'b') }] };`,
  }).run();
  assert.equal(code, 1);
  assert.match(stdout, /It was hearing of T\.b in T\.test\.cjs\./);
});

test('a parameterised suite is listed test by test', async () => {
  const { stdout } = await project({
    'T.test.cjs': testFile(
      "paramSuite('P', () => { test('a', () => {}); test('b', () => {}); }).instantiate('I', [5, 6]);",
    ),
  }).run(['--gtest_list_tests']);
  assert.deepEqual(stdout.match(/[ab]\/\d/g), ['a/0', 'a/1', 'b/0', 'b/1']);
});

test('a fixture is disposed of after tearDown, a failed one too, and a failure there counts', async () => {
  const fixtures = recordedProject({
    'T.test.cjs': testFile(`
      fixture(class Sync { tearDown() { log('tearDown'); throw new Error('broke'); } [Symbol.dispose]() { log('dispose'); } })('t', () => {});
      fixture(class Async { async [Symbol.asyncDispose]() { await sleep(1); log('asyncDispose'); expect.true(false); } })('t', () => {});
      fixture(class Clean { [Symbol.dispose]() { log(this.constructor.name); } })('t', () => {});`),
  });
  assert.deepEqual((await fixtures.run([])).statuses, ['Sync.t failed', 'Async.t failed', 'Clean.t passed']);
  assert.deepEqual(fixtures.takeLog(), ['tearDown', 'dispose', 'asyncDispose', 'Clean']);
});

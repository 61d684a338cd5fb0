import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { test } from 'node:test';
import { project } from '../../support/project.js';
import { assertRefused, assertSettings, readLine } from './read.js';

const { root, path, write } = project({ file: '' });

test('each flag has a variable, and only the flag selects the gtest reporter', async () => {
  const cases = {
    'filter=A.*': { filter: 'A.*' },
    'also_run_disabled_tests=1': { alsoRunDisabled: true },
    'fail_fast=true': { failFast: true },
    'brief=1': { brief: true },
    'color=yes': { color: true },
    'print_time=0': { printTime: false },
    'repeat=-1': { repeat: -1 },
    'recreate_environments_when_repeating=t': { recreateEnvironments: true },
    'output=json': { outputs: [{ format: 'json', path: path('test_detail.json') }] },
    'death_test_style=threadsafe': { deathStyle: 'threadsafe', style: 'auto' },
    'break_on_failure=1': { breakOnFailure: true },
    'throw_on_failure=1': { throwOnFailure: true },
    'catch_exceptions=F': { catchExceptions: false },
    'stack_trace_depth=3': { stackTraceDepth: 3 },
  };
  for (const [setting, expected] of Object.entries(cases)) {
    await assertSettings(root, {
      [`--gtest_${setting}`]: { ...expected, reporters: ['gtest'] },
      [`GTEST_${setting.replace(/\w+/, (name) => name.toUpperCase())}`]: {
        ...expected,
        reporters: ['pretty'],
      },
    });
  }
  await assertSettings(root, {
    'GTEST_LIST_TESTS=1': { list: true, reporters: ['gtest'] },
    'GTEST_SHUFFLE=1 GTEST_RANDOM_SEED=9 GMOCK_VERBOSE=error': { seed: 9, mockVerbosity: 'error' },
    '--gtest_random_seed=9': { seed: undefined },
    '--gtest_brief --reporter=tap': { reporters: ['tap'] },
    'GTEST_ROOT=/opt GTEST_REPEAT=': { repeat: 1 },
  });
});

test("a flag beats GoogleTest's variable, which beats Bazel's", () => {
  const xml = (name) => ({ outputs: [{ format: 'xml', path: path(name) }] });
  return assertSettings(root, {
    'TESTBRIDGE_TEST_ONLY=a GTEST_FILTER=b --filter=c': { filter: 'c' },
    'TESTBRIDGE_TEST_ONLY=a GTEST_FILTER=b': { filter: 'b' },
    'TESTBRIDGE_TEST_RUNNER_FAIL_FAST=1': { failFast: true },
    'TESTBRIDGE_TEST_RUNNER_FAIL_FAST=1 GTEST_FAIL_FAST=0': { failFast: false },
    'XML_OUTPUT_FILE=a': xml('a'),
    'XML_OUTPUT_FILE=a GTEST_OUTPUT=xml:b': xml('b'),
    'XML_OUTPUT_FILE=a GTEST_OUTPUT=xml:b --output=xml:c': xml('c'),
    'XML_OUTPUT_FILE=a --gtest_output=xml:b --gtest_output=': { outputs: [] },
    'TEST_SHARD_INDEX=0 TEST_TOTAL_SHARDS=2': { shard: { index: 1, total: 2 } },
    'TEST_SHARD_INDEX=0 TEST_TOTAL_SHARDS=2 GTEST_SHARD_INDEX=2 GTEST_TOTAL_SHARDS=3': {
      shard: { index: 3, total: 3 },
    },
    'GTEST_SHARD_INDEX=0 GTEST_TOTAL_SHARDS=3 --gtest_shard_index=1': { shard: { index: 2, total: 3 } },
    'GTEST_SHARD_INDEX=0 GTEST_TOTAL_SHARDS=3 --shard=2/2': { shard: { index: 2, total: 2 } },
    'GTEST_SHARD_INDEX=-1 GTEST_TOTAL_SHARDS=-1': { shard: undefined },
  });
});

test('bad sharding exits with 1, as in GoogleTest', () =>
  assertRefused(root, 1, {
    'GTEST_SHARD_INDEX=0': /GTEST_SHARD_INDEX=0 needs GTEST_TOTAL_SHARDS, which is not set/,
    'TEST_TOTAL_SHARDS=2': /needs TEST_SHARD_INDEX/,
    'TEST_TOTAL_SHARDS=2 GTEST_SHARD_INDEX=0': /needs GTEST_TOTAL_SHARDS/,
    '--gtest_total_shards=2': /needs --gtest_shard_index/,
    'GTEST_SHARD_INDEX=2 GTEST_TOTAL_SHARDS=2':
      /must be below the total, but GTEST_SHARD_INDEX=2 and GTEST_TOTAL_SHARDS=2/,
    'GTEST_SHARD_INDEX=-2 GTEST_TOTAL_SHARDS=2': /counts from 0/,
    'GTEST_SHARD_INDEX=x GTEST_TOTAL_SHARDS=2': /GTEST_SHARD_INDEX must be a whole number/,
  }));

test('other mistakes exit with 2', () =>
  assertRefused(root, 2, {
    '--gtest-filter=a': /Did you mean --gtest_filter\?/,
    '--gtest_stream_result_to=x': /is not supported/,
    '--gtest_output=yaml': /must be xml, junit or json/,
    'GTEST_REPEAT=often': /^GTEST_REPEAT must be a whole number/,
    '--shard=1/2 --gtest_shard_index=0': /both choose the shard/,
  }));

test("running nothing passes only on request, or by GoogleTest's protocol", () => {
  const passes = (passWithNoTests, passWithEmptySelection) => ({ passWithNoTests, passWithEmptySelection });
  return assertSettings(root, {
    '': passes(false, false),
    '--filter=x': passes(false, false),
    '--filter=x --gtest_brief': passes(false, false),
    '--grep=x --gtest_filter=x': passes(false, false),
    'GTEST_FILTER=y --filter=x': passes(false, false),
    '--filter=x --pass-with-no-tests': passes(true, true),
    '--gtest_filter=x': passes(true, true),
    'TESTBRIDGE_TEST_ONLY=x': passes(false, true),
    '--gtest_fail_if_no_test_linked': passes(false, true),
    '--gtest_fail_if_no_test_selected': passes(false, false),
    'GTEST_FAIL_IF_NO_TEST_SELECTED=1 --gtest_filter=x': passes(false, false),
    'GTEST_FAIL_IF_NO_TEST_SELECTED=1 --gtest_fail_if_no_test_selected=0': passes(true, true),
    'GTEST_FAIL_IF_NO_TEST_SELECTED=1 --pass-with-no-tests': passes(true, true),
  });
});

test('a flag file reads the same however it was saved', async () => {
  const clean = '--gtest_filter=Über.*\n--gtest_repeat=3\n';
  const windows = `\r\n${clean.replaceAll('\n', ' \r\n\r\n')}# why\r\n`;
  const utf16 = (text) => Buffer.from(text, 'utf16le');
  const forms = [clean, `\uFEFF${windows}`, clean.replaceAll('\n', '\r')];
  forms.push(...[`\uFEFF${windows}`, clean].flatMap((text) => [utf16(text), utf16(text).swap16()]));
  for (const form of forms) {
    write('flags', form);
    await assertSettings(root, { '--gtest_flagfile=flags': { filter: 'Über.*', repeat: 3 } });
  }
  await assertSettings(root, {
    '--repeat=2 --gtest_flagfile=flags --gtest_filter=x': { filter: 'x', repeat: 3 },
    'GTEST_FLAGFILE=flags GTEST_REPEAT=2': { filter: 'Über.*', repeat: 2 },
  });
});

test('a bad flag file is refused with its line', async () => {
  const cases = [
    [
      '--gtest_brief\n--gtest_fliter=x',
      /^flags:2: Unknown flag --gtest_fliter\. Did you mean --gtest_filter\?/,
    ],
    ['--gtest_filter="A.*"', /^flags:1: .*without quotes/],
    ['--gtest_filter=A.* --gtest_brief', /^flags:1: A line must be one/],
    ['test/a.test.js', /^flags:1: A line must be one/],
    ['--gtest_flagfile=./flags', /includes itself/],
    [Buffer.from('--gtest_filter=Über.*', 'latin1'), /flags: it is not valid UTF-8/],
  ];
  for (const [content, message] of cases) {
    write('flags', content);
    await assertRefused(root, 2, { '--gtest_flagfile=flags': message });
  }
  await assertRefused(root, 2, { '--gtest_flagfile=flgas': /Did you mean flags\?/ });
});

test('report paths are checked at once: folders are created, and no file is left', async () => {
  await assertSettings(root, {
    '--output=xml:a/b/r.xml --output=xml:a/b/r.xml': {
      outputs: [{ format: 'xml', path: path('a/b/r.xml') }],
    },
  });
  assert.deepEqual(readdirSync(path('a/b')), []);
  await assertRefused(root, 2, {
    '--output=xml:file/r.xml': /^Cannot write the xml report to file\/r\.xml: not a directory/,
    '--output=json:file/': /^Cannot write the json report to file\/: not a directory/,
    '--output=xml:a': /it is a folder\. Name a file, or end the path with \//,
    '--output=xml:r --output=json:r': /would both go to r/,
  });
});

test('runs that report into one folder at the same time take different names', async () => {
  // The settings are read in this process, so this file is the program that the reports are named after.
  write('out/gtest-settings.test.xml', '');
  const nextName = async () => (await readLine('--gtest_output=xml:out/', root)).settings.outputs[0].path;
  assert.deepEqual(
    [await nextName(), await nextName()],
    ['out/gtest-settings.test_1.xml', 'out/gtest-settings.test_2.xml'].map(path),
  );
});

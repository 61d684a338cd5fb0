import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { project, repository } from '../../support/project.js';
import { assertRefused, assertSettings, FLAGS, readCommand, readLine } from './read.js';

const { root, path } = project({
  'test/setup.js': '',
  'hooks.ts': '',
  'old.json': '{}',
  'node_modules/esm-only/package.json': '{ "exports": { "import": "./index.mjs" } }',
});

test('the flags are these: a released one has to stay', () => {
  const pinned = `
    filter grep/g list also-run-disabled allow-only test-only pass-with-no-tests isolation style borrow jobs/j timeout fail-fast
    strict globals preload require/r node-arg config/c watch/w shard shard-by timings repeat parallel-repeats shuffle seed retries
    diagnose capture inspect-brk reporter output brief color help/h version/v last-failed mocha slowest
    update-snapshots/u test-update-snapshots coverage
    gtest_list_tests gtest_filter gtest_also_run_disabled_tests gtest_fail_if_no_test_selected
    gtest_fail_if_no_test_linked gtest_fail_fast gtest_repeat gtest_recreate_environments_when_repeating
    gtest_shuffle gtest_random_seed gtest_shard_index gtest_total_shards gtest_output gtest_brief gtest_color
    gtest_print_time gtest_death_test_style gtest_break_on_failure gtest_throw_on_failure gtest_catch_exceptions
    gtest_stack_trace_depth gtest_flagfile gmock_verbose`;
  const names = FLAGS.map(({ name, short }) => (short ? `${name}/${short}` : name));
  assert.deepEqual(names.sort(), pinned.trim().split(/\s+/).sort());
});

test('--help fits 80 columns, and it and the manual have every flag', async () => {
  const { text } = await readLine('--help', root);
  assert.deepEqual(
    text.split('\n').filter((line) => line.length > 80),
    [],
  );
  const manual = readFileSync(join(repository, 'docs/cli.md'), 'utf8');
  for (const { name, help } of FLAGS) {
    const mention = new RegExp(`--(no-)?${name}(?![\\w-])`);
    assert.match(text, mention);
    assert.ok(text.replace(/\s+/g, ' ').includes(help), help);
    assert.ok(mention.test(manual), `docs/cli.md lacks --${name}`);
  }
});

test('flags set their settings, with the value after = or a space', () =>
  assertSettings(root, {
    '': {
      isolation: 'test',
      style: 'auto',
      timeout: 30_000,
      repeat: 1,
      seed: undefined,
      reporters: ['pretty'],
    },
    'a --jobs 3 b -- --list': { paths: ['a', 'b', '--list'], jobs: 3, list: false },
    '-j3 -g port': { jobs: 3, grep: 'port' },
    '--filter -Slow.* --repeat -1': { filter: '-Slow.*', repeat: -1 },
    '--isolation=file --style=fast --timeout=0': { isolation: 'file', style: 'fast', timeout: 0 },
    '--retries=1 --retries=2 --parallel-repeats': { retries: 2, parallelRepeats: true },
    '--globals --fail-fast --brief': { globals: true, failFast: true, brief: true },
    '--globals --no-globals --brief=false': { globals: false, brief: false },
    '--diagnose --watch --no-capture': { diagnose: true, watch: true, capture: false },
    '--shard=2/3 --shard-by=file': { shard: { index: 2, total: 3 }, shardBy: 'file' },
    '--timings=old.json': { timings: path('old.json') },
    '--reporter=tap --reporter=github --reporter=tap': { reporters: ['tap', 'github'] },
    '--seed=7': { seed: 7 },
    '--gmock_verbose=info': { mockVerbosity: 'info', reporters: ['pretty'] },
    '--require test/setup --preload=./hooks.js -r esm-only': {
      preload: [path('test/setup.js'), path('hooks.ts'), 'esm-only'],
    },
  }));

test('--inspect-brk means one job, no timeout and no capture', () =>
  assertSettings(root, {
    '--inspect-brk a --jobs=4 --timeout=5': {
      inspectBrk: '127.0.0.1:9229',
      paths: ['a'],
      jobs: 1,
      timeout: 0,
      capture: false,
    },
    '--inspect-brk=0': { inspectBrk: '127.0.0.1:0' },
    '--inspect-brk=[::1]:9230': { inspectBrk: '[::1]:9230' },
  }));

test('colour follows the flag, then FORCE_COLOR, then NO_COLOR', () =>
  assertSettings(root, {
    'NO_COLOR=1 --color a': { color: true, paths: ['a'] },
    'FORCE_COLOR=1 --color never': { color: false, paths: [] },
    'FORCE_COLOR=1 --no-color': { color: false },
    'FORCE_COLOR=1 --color=auto': { color: true },
    'FORCE_COLOR=1 NO_COLOR=1': { color: true },
    'FORCE_COLOR=0': { color: false },
    'FORCE_COLOR=1 GTEST_COLOR=no': { color: false },
    'NO_COLOR=1 --gtest_color=yes': { color: true },
  }));

test('CI forbids .only', () =>
  assertSettings(root, {
    '': { forbidOnly: false },
    'CI=true': { forbidOnly: true },
    'CI=false': { forbidOnly: false },
    'CI=true --allow-only': { forbidOnly: false },
  }));

test('the rerun command keeps what can change a verdict, and nothing that selects or reports', () =>
  assertSettings(root, {
    'GTEST_DEATH_TEST_STYLE=fast --globals --style threadsafe -r test/setup --shard=1/2 --filter=A.* --seed=3 --repeat=9 --brief':
      {
        rerunFlags: [
          '--gtest_death_test_style=fast',
          '--globals',
          '--style=threadsafe',
          '--require=test/setup',
        ],
      },
  }));

test('--shuffle takes a seed from the clock', async (t) => {
  t.mock.method(Date, 'now', () => 99_999 * 5 + 41);
  await assertSettings(root, { '--shuffle': { seed: 42 }, '--seed=0': { seed: 42 } });
});

test('bad input names the cause and the nearest valid name', async () => {
  await assertRefused(root, 2, {
    '--fitler=x': /^Unknown flag --fitler\. Did you mean --filter\?/,
    '--no-captrue': /Did you mean --no-capture\?/,
    '--no-jobs': /^Unknown flag --no-jobs/,
    '-list': /^Unknown flag -list\. Did you mean --list\?/,
    '-x': /^Unknown flag -x\. See --help/,
    '--constructor': /^Unknown flag/,
    '--grep': /^--grep needs a value: --grep=REGEX/,
    '--filter --list': /^--filter needs a value/,
    '--no-color=1': /takes no value/,
    '--brief=maybe': /^--brief must be 1, 0, true or false, but is "maybe"/,
    '--style=fats': /^--style must be auto, fast or threadsafe, but is "fats"\. Did you mean fast\?/,
    '--jobs=0': /^--jobs must be a whole number, 1 or more/,
    '--jobs=': /^--jobs must be/,
    '--timeout=5s': /milliseconds/,
    '--timeout=3000000000': /The most is 2147483647/,
    '--retries=1.5': /^--retries must be a whole number/,
    '--seed=100000': /from 1 to 99999/,
    '--grep=(': /^--grep must be a regular expression.*Unterminated group/,
    '--shard=0/2': /I from 1 to N/,
    '--shard=3/2': /I from 1 to N/,
    '--shard=/': /I from 1 to N/,
    '--output=out.xml': /Did you mean xml:out\.xml\?/,
    '--output=xml:': /^--output must be/,
    '--inspect-brk=70000': /PORT or HOST:PORT/,
    '--timings=odl.json': /^The timings report odl\.json does not exist\. Did you mean old\.json\?/,
    '--config=test': /^The config file test is a folder/,
    '--preload=test/setpu.js': /does not exist\. Did you mean test\/setup\.js\?/,
    '--preload=not-installed': /neither a file nor an installed package/,
    merge: /needs the JSON reports/,
    'merge odl.json': /Did you mean old\.json\?/,
    'merge old.json --shard=1/2': /does not take --shard=1\/2/,
    'doctor now': /takes no arguments/,
  });
  await assert.rejects(readCommand([''], {}, root), /An argument is empty/);
});

test('merge and doctor are commands, which no variable of a run reaches', async () => {
  assert.deepEqual(await readLine('doctor', root), { kind: 'doctor' });
  assert.deepEqual(
    await readLine('GTEST_SHARD_INDEX=1 GTEST_OUTPUT=json merge old.json --output=xml --brief --color', root),
    {
      kind: 'merge',
      root,
      reports: ['old.json'],
      outputs: [{ format: 'xml', path: path('test_detail.xml') }],
      color: true,
      coverage: false,
      brief: true,
      strict: false,
      slowest: 0,
      jobSummaryFile: undefined,
    },
  );
  await assertSettings(root, { './merge': { paths: ['./merge'] } });
});

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from '../../support/project.js';
import { started } from './output.js';

const fileWith = (suites) => `
  const { suite, test } = require('deathtest');
  for (const [name, tests] of Object.entries(${JSON.stringify(suites)})) {
    suite(name, () => { for (const title of tests) test(title, () => {}); });
  }`;

// Swedish sorts these a, Z, ä, and English a, ä, Z. By code unit they are Z, a, ä.
const FILES = {
  'a.test.js': fileWith({ A: ['a', 'DISABLED_b', 'c'], ADeathTest: ['d'] }),
  'ä.test.js': fileWith({ U: ['a', 'b'] }),
  'Z.test.js': fileWith({ Z: ['a', 'b'] }),
};

async function ran({ run }, args, env) {
  const { code, stdout, output } = await run(['--reporter=gtest', ...args], { env });
  assert.equal(code, 0, output);
  return started(stdout).sort();
}

const inTurn = async (shards, action) => {
  const results = [];
  for (const shard of shards) results.push(await action(shard));
  return results;
};

test('the k-th runnable test goes to shard k mod total, whatever the path, locale, jobs or seed', async () => {
  const expected = [
    ['A.a', 'U.b', 'Z.a'],
    ['A.c', 'Z.b'],
    ['ADeathTest.d', 'U.a'],
  ];
  const here = project(FILES);
  assert.deepEqual(
    await inTurn([1, 2, 3], (n) => ran(here, [`--shard=${n}/3`, `--output=json:${n}.json`])),
    expected,
  );

  const there = project(
    Object.fromEntries(Object.entries(FILES).map(([name, text]) => [`é [x]/${name}`, text])),
  );
  const moved = { run: (args, options) => there.run(args, { ...options, cwd: there.path('é [x]') }) };
  const args = ['ä.test.js', '.', '--jobs=1', '--seed=5', `--output=json:${here.path('2.json')}`];
  const env = { GTEST_SHARD_INDEX: '1', GTEST_TOTAL_SHARDS: '3', LC_ALL: 'sv_SE.UTF-8' };
  assert.deepEqual(await ran(moved, args, env), expected[1]);
  const merged = await here.run(['merge', '1.json', '2.json', '3.json']);
  assert.equal(merged.code, 0, merged.output);
});

test('--shard-by=file keeps files whole, and a shard that gets nothing passes', async () => {
  const files = project(FILES);
  assert.deepEqual(
    await inTurn(['1/2', '2/2', '4/4'], (shard) => ran(files, [`--shard=${shard}`, '--shard-by=file'])),
    [['U.a', 'U.b', 'Z.a', 'Z.b'], ['A.a', 'A.c', 'ADeathTest.d'], []],
  );
});

test('--timings gives a slow test, or its file, a shard of its own', async () => {
  const files = project(FILES);
  await ran(files, ['--filter=-U.b', '--output=json:old.json']);
  const report = JSON.parse(files.read('old.json'));
  report.testsuites.find(({ name }) => name === 'Z').testsuite[1].time = '600s';
  // As in the reports of earlier releases. How long the files took to load must not decide the split here.
  delete report.deathtest.files;
  files.write('old.json', Buffer.from(`\uFEFF${JSON.stringify(report)}`, 'utf16le'));
  assert.deepEqual(await inTurn([1, 2], (n) => ran(files, [`--shard=${n}/2`, '--timings=old.json'])), [
    ['Z.b'],
    ['A.a', 'A.c', 'ADeathTest.d', 'U.a', 'U.b', 'Z.a'],
  ]);
  assert.deepEqual(await ran(files, ['--shard=1/2', '--shard-by=file', '--timings=old.json']), [
    'Z.a',
    'Z.b',
  ]);
});

test('a shuffle keeps suites together and death tests first, and its printed seed repeats it', async () => {
  const suites = { A: [...'abcde'], B: [...'abcde'], C: [...'abcde'], XDeathTest: ['a', 'b'] };
  const { run } = project({ 'a.test.js': fileWith(suites) });
  const iterations = async (...args) => {
    const { stdout } = await run(['--isolation=file', ...args]);
    const parts = stdout.split(/seed of (?=\d)/).slice(1);
    return parts.map((text) => ({ seed: Number.parseInt(text, 10), order: started(text) }));
  };
  const [first, second] = await iterations(
    '--gtest_shuffle',
    '--gtest_random_seed=99999',
    '--gtest_repeat=2',
  );
  assert.deepEqual([first.seed, second.seed], [99_999, 1]);
  assert.notDeepEqual(first.order, second.order);
  for (const { order } of [first, second]) {
    assert.equal(new Set(order).size, 17);
    assert.match(order.map((id) => id[0]).join(''), /^XX(?:(.)\1{4}){3}$/);
  }
  assert.deepEqual(await iterations('--seed=1', '--reporter=gtest'), [second]);
});

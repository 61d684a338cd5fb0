import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from '../../support/project.js';
import { needsXmllint, resultOf, source, stdoutOf, xpath } from './support.js';

const app = project({
  'a.test.js': `const { suite, test, paramSuite, typedSuite } = require('deathtest');
    console.log('loading');
    suite('Shared', () => { test('Same', () => {}); test('DISABLED_Old', () => {}); });
    paramSuite('P', () => test('T', () => {})).instantiate('Pre', [2]);
    typedSuite('Y', () => test('T', () => {})).instantiate('Pre', [Map]);`,
  'b.test.js': `const { suite, test } = require('deathtest');
    suite('Shared', () => { test('Same', () => {}); test('Other', () => {}); });`,
});

test("GoogleTest's listing has each suite and id once, in its files too", async (t) => {
  const { output } = await app.run([
    '--gtest_list_tests',
    '--output=json:list.json',
    '--output=xml:list.xml',
  ]);
  assert.equal(
    output,
    'Shared.\n  Same\n  DISABLED_Old\n  Other\nPre/P.\n  T/0  # GetParam() = 2\nPre/Y/0.  # TypeParam = Map\n  T\n',
  );
  const list = JSON.parse(app.read('list.json'));
  assert.deepEqual([list.tests, list.name], [5, 'AllTests']);
  assert.deepEqual(list.testsuites[1], {
    name: 'Pre/P',
    tests: 1,
    testsuite: [{ name: 'T/0', value_param: '2', file: 'a.test.js', line: 4 }],
  });
  await t.test('XML', needsXmllint, () => {
    assert.equal(
      xpath(app.path('list.xml'), 'count(//testsuite[@name="Shared"]/testcase[@file][@line])'),
      '3',
    );
  });
});

test('--list shows each test with its place', async () => {
  const { stdout } = await app.run(['--list']);
  assert.equal(
    stdout,
    `Shared.Same  a.test.js:3
Shared.DISABLED_Old  a.test.js:3  (disabled)
Pre/P.T/0  a.test.js:4  # GetParam() = 2
Pre/Y/0.T  a.test.js:5  # TypeParam = Map
Shared.Same  b.test.js:2
Shared.Other  b.test.js:2
`,
  );
});

test('a parameter stays on its line, and is cut as GoogleTest cuts it', () => {
  const tests = ['a\nb', 'x'.repeat(251), 'C:\\'].map((valueParam, n) =>
    resultOf(`S.T/${n}`, { valueParam }),
  );
  const text = stdoutOf(() => source('listing').printListing({ reporters: ['gtest'], outputs: [] }, tests));
  assert.deepEqual(text.match(/(?<=GetParam\(\) = ).*/g), ['a\\nb', `${'x'.repeat(250)}...`, 'C:\\ ']);
});

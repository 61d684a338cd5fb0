import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from '../../support/project.js';
import { assertRefused, assertSettings, checkConfig } from '../cli/read.js';

const withConfig = (config, files) =>
  project({ 'deathtest.config.cjs': `module.exports = ${config};`, ...files });

test('a mistake in the config names its place and the nearest valid name', () => {
  class Db {
    name = 'db';
    teardown() {}
  }
  const cases = [
    [undefined, 'the default export must be an object, but is undefined.'],
    [() => {}, /^the default export must be an object/],
    [{ timeOut: 1 }, 'the config has the unknown key "timeOut". Did you mean timeout?'],
    [{ toString: 1 }, /unknown key "toString"/],
    [{ timeout: '5' }, "timeout must be a number, but is '5'."],
    [{ timeout: -1 }, /^timeout must be a whole number of milliseconds/],
    [{ globals: 'yes' }, "globals must be true or false, but is 'yes'."],
    [{ include: 'test' }, "include must be an array, but is 'test'."],
    [{ exclude: ['a', null] }, 'exclude[1] must be a string, but is null.'],
    [{ exclude: ['!keep/**'] }, /^exclude\[0\] must be a glob without a leading !/],
    [{ reporter: ['tap', 'prety'] }, /^reporter\[1\] must be .* Did you mean pretty\?/],
    [{ environments: [{}] }, /^environments\[0\]\.name must be a string/],
    [
      { environments: [{ name: 'a', setup() {} }] },
      'environments[0] has the unknown key "setup". Did you mean setUp?',
    ],
    [{ environments: [new Db()] }, /unknown key "teardown". Did you mean tearDown\?/],
    [{ environments: [{ name: 'a', setUp: 1 }] }, 'environments[0].setUp must be a function, but is 1.'],
    [{ environments: [{ name: 'a', timeout: '1s' }] }, /^environments\[0\]\.timeout must be a number/],
    [
      { environments: [{ name: 'a' }, { name: 'b' }, { name: 'a' }] },
      /\[0\] and environments\[2\] are both named "a"/,
    ],
    [
      { listeners: [{ OnTestEnd() {} }] },
      'listeners[0] has the unknown key "OnTestEnd". Did you mean onTestEnd?',
    ],
    [{ listeners: [{ onTestFinished() {} }] }, /unknown key "onTestFinished"/],
    [{ listeners: [{ replaceDefaultOutput: true }] }, /Did you mean replacesDefaultOutput\?/],
    [{ listeners: [{ onTestEnd: true }] }, /^listeners\[0\]\.onTestEnd must be a function/],
    [{ listeners: [Db] }, /^listeners\[0\] must be an object, but is \[class Db\]/],
    [{ listeners: [Promise.resolve({})] }, /await the promise/],
  ];
  for (const [config, message] of cases)
    assert.throws(() => checkConfig(config), { name: 'UsageError', message });
});

test('a listener, and an environment that is an instance, may have members of their own', () => {
  class Db {
    name = 'db';
    names = [];
    setUp() {}
    connect() {}
  }
  const config = { environments: [new Db()], listeners: [{ notices: [], onData() {}, onTestEnd() {} }] };
  const options = checkConfig({ ...config, jobs: undefined });
  assert.deepEqual(options, config);
  assert.equal(options.environments[0], config.environments[0]);
});

test('a flag beats a variable, which beats the config', () => {
  const { root, path } = withConfig(
    `{ timeout: 5, failFast: true, seed: 4, color: true, reporter: 'tap', output: ['json:c.json'], preload: ['./a.js'] }`,
    { 'a.js': '', 'b.js': '' },
  );
  return assertSettings(root, {
    '': {
      timeout: 5,
      failFast: true,
      seed: 4,
      color: true,
      reporters: ['tap'],
      outputs: [{ format: 'json', path: path('c.json') }],
    },
    'GTEST_FAIL_FAST=0 NO_COLOR=1 XML_OUTPUT_FILE=v.xml': {
      failFast: false,
      color: false,
      outputs: [{ format: 'xml', path: path('v.xml') }],
    },
    'GTEST_FAIL_FAST=0 --fail-fast --timeout=6 --no-shuffle': { failFast: true, timeout: 6, seed: undefined },
    '--gtest_brief --preload=b.js': { reporters: ['gtest'], preload: [path('a.js'), path('b.js')] },
  });
});

test('a listener that replaces the output silences only the default reporter', () =>
  assertSettings(withConfig('{ listeners: [{ replacesDefaultOutput: true }] }').root, {
    '': { reporters: [] },
    '--reporter=pretty': { reporters: ['pretty'] },
    '--gtest_brief': { reporters: [] },
    '--gtest_brief --reporter=gtest': { reporters: ['gtest'] },
    '--gtest_list_tests': { reporters: ['gtest'] },
  }));

test('two config files are refused, unless --config chooses', async () => {
  const { root } = withConfig('{ jobs: 7 }', { 'deathtest.config.ts': '' });
  await assertRefused(root, 2, {
    '': /more than one config file: deathtest\.config\.ts, deathtest\.config\.cjs/,
    '--config=deathtest.confg.cjs': /Did you mean deathtest\.config\.cjs\?/,
  });
  await assertSettings(root, { '--config=deathtest.config.cjs': { jobs: 7 } });
});

test("a TypeScript config's paths start from its own folder", async () => {
  const { run, read } = project({
    'pkg [a]/ci.config.ts': `
      import { defineConfig } from 'deathtest';
      enum Folder { Checks = 'checks' }
      export default defineConfig({
        include: [Folder.Checks + '/*.js'], exclude: ['**/no.js'], preload: ['./warm.js'], output: 'json:out/r.json', globals: true,
      });`,
    'pkg [a]/warm.ts': 'globalThis.warm = true as boolean;',
    'pkg [a]/checks/yes.js': `it('IsWarm', () => require('node:assert').ok(globalThis.warm));`,
    'pkg [a]/checks/no.js': `throw new Error('excluded');`,
    'checks/other.js': `throw new Error('not included');`,
  });
  const { code, output } = await run(['--config=pkg [a]/ci.config.ts', '--reporter=gtest']);
  assert.equal(code, 0, output);
  assert.match(output, /OK \] yes\.IsWarm/);
  const report = read('pkg [a]/out/r.json');
  assert.equal(JSON.parse(report).tests, 1);
  assert.match((await run(['--config=pkg [a]/ci.config.ts', '--list'])).stdout, /IsWarm/);
  assert.equal(read('pkg [a]/out/r.json'), report, 'a listing leaves the last report alone');
});

test('a config that throws, does not parse, exits or never finishes is exit code 2, with its place', async () => {
  const cases = [
    ['throws.ts', `type A = 1;\n\nthrow new Error('no token');`, /no token.*throws\.ts:3/s],
    ['syntax.ts', 'export default {\n  jobs: 1,,\n};', /syntax\.ts:2/],
    ['syntax.mjs', 'export default {\n  jobs: 1,,\n};', /syntax\.mjs:2/],
    ['named.mjs', 'export const config = {};', /named\.mjs.*default export/],
    ['key.cjs', 'module.exports = { job: 1 };', /key\.cjs: the config has the unknown key "job"/],
    ['exits.cjs', 'process.exit(0);', /exits\.cjs never finished loading/],
    ['hangs.mjs', 'await new Promise(() => {});', /hangs\.mjs never finished loading/],
  ];
  const { run } = project(Object.fromEntries(cases));
  for (const [name, , message] of cases) {
    const { code, stderr } = await run([`--config=${name}`]);
    assert.equal(code, 2, stderr);
    assert.match(stderr, message);
    assert.doesNotMatch(stderr, /cli\.cjs|node:internal/);
  }
});

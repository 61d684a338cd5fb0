import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from '../../support/project.js';
import { recordedProject, STYLES, testFile, until } from '../../support/verdicts.js';

const PROJECTS = "projects: ['packages/*']";
const config = (body) => `module.exports = { ${body} };`;
const PASSES = testFile("test('t', () => {});");
const byFile = ({ results }) => results.map(({ file, status }) => `${file} ${status}`).sort();
const warningsOf = ({ notices }) =>
  notices.filter(({ level }) => level === 'warning').map(({ message }) => message);

function packageNamed(name) {
  return {
    [`packages/${name}/deathtest.config.cjs`]: `process.env.ONLY_${name} = '1'; ${config(`
      include: ['spec/*.cjs'], preload: ['./setup.cjs'], nodeArgs: ['--require=./early.cjs'],
      environments: [{ name: 'db', setUp() { require('fs').appendFileSync('../../log', '${name}\\n'); return process.cwd(); } }]`)}`,
    [`packages/${name}/early.cjs`]: `globalThis.early = '${name}';`,
    [`packages/${name}/setup.cjs`]: `(globalThis.preloaded ??= []).push('${name}');`,
    [`packages/${name}/spec/T.cjs`]: testFile(`test('${name}', async () => {
      const folder = require('path').dirname(__dirname);
      expect.eq([process.cwd(), environment('db'), currentTest().file], [folder, folder, __filename]);
      expect.eq([early, preloaded], ['${name}', ['${name}']]);
      expect.eq(Object.keys(process.env).filter((key) => key.startsWith('ONLY_')), ['ONLY_${name}']);
      await expect.exit(() => process.exit(process.cwd() === folder ? 3 : 4), exitedWithCode(3));
    });`),
  };
}

const workspace = (files, keys = '') =>
  recordedProject(
    { ...packageNamed('a'), ...packageNamed('b'), 'own.test.cjs': PASSES, ...files },
    `${PROJECTS}, ${keys}`,
  );
const ALL = ['own.test.cjs passed', 'packages/a/spec/T.cjs passed', 'packages/b/spec/T.cjs passed'];

for (const style of STYLES) {
  test(`each project has its own config, folder, preloads and environments (${style})`, async () => {
    const folder = workspace();
    const run = await folder.run(['--strict', `--style=${style}`]);
    assert.deepEqual([run.code, byFile(run)], [0, ALL], run.output);
    assert.deepEqual(folder.takeLog(), ['a', 'b']);
  });
}

test('paths and filters span projects, and set up only those that they select', async () => {
  const folder = workspace();
  for (const args of [
    ['packages/b'],
    ['packages/b/spec'],
    ['packages/b/spec/T.cjs:1'],
    ['*/b/**/T.cjs'],
    ['--filter=T.b'],
  ]) {
    const run = await folder.run(['--strict', ...args]);
    assert.deepEqual([run.code, byFile(run), folder.takeLog()], [0, [ALL[2]], ['b']], run.output);
  }
});

test('shards span projects, and merge', async () => {
  const folder = workspace();
  const runs = [];
  for (const index of [1, 2])
    runs.push(await folder.run([`--shard=${index}/2`, `--output=json:${index}.json`]));
  assert.deepEqual(runs.flatMap(byFile).sort(), ALL);
  assert.match((await folder.run(['merge', '1.json', '2.json'])).stdout, /^PASSED {2}3 passed/m);
});

test("a project's jobs limits its own files and no others, which never share a worker id", async () => {
  const locking = testFile(`test('t', async () => {
    fs.mkdirSync('lock'); fs.mkdirSync('../id' + currentTest().workerId);
    fs.writeFileSync('../started', '');
    while (!fs.existsSync('../answered')) await sleep(5);
    await sleep(100);
    fs.rmdirSync('lock'); fs.rmdirSync('../id' + currentTest().workerId);
  });`);
  const run = await recordedProject(
    {
      'packages/a/deathtest.config.cjs': config('jobs: 1'),
      ...Object.fromEntries([1, 2, 3].map((number) => [`packages/a/${number}.test.cjs`, locking])),
      'packages/b/package.json': '{}',
      'packages/b/T.test.cjs': testFile(`test('t', async () => {
        while (!fs.existsSync('../started')) await sleep(5);
        expect.false(fs.existsSync('../id' + currentTest().workerId));
        fs.writeFileSync('../answered', '');
      });`),
    },
    PROJECTS,
  ).run(['--jobs=3']);
  assert.deepEqual([run.code, run.results.length], [0, 4], run.output);
});

test("a project's strict and its failed environment fail the run", async () => {
  const folder = recordedProject(
    {
      'packages/a/deathtest.config.cjs': config("strict: true, output: 'json'"),
      'packages/a/T.test.cjs': PASSES,
      'packages/a/empty.test.cjs': '',
    },
    PROJECTS,
  );
  const strict = await folder.run([]);
  assert.match(strict.of('deathtest.Strict').text, /packages\/a\/empty\.test\.cjs/);
  assert.match(strict.stdout, /Note: packages\/a: .*not used: output/);
  folder.write(
    'packages/a/deathtest.config.cjs',
    config("environments: [{ name: 'db', setUp() { throw new Error('down'); } }]"),
  );
  const down = await folder.run([]);
  assert.deepEqual([down.code, down.statuses], [1, ['Environment/packages_a_db.setUp failed']]);
});

test("a warning about a project's settings comes only when the project runs, and its strict counts it", async () => {
  const folder = recordedProject(
    {
      'packages/a/deathtest.config.cjs': config('mocha: true, strict: true'),
      'packages/a/.mocharc.json': '{ "check-leaks": true }',
      'packages/a/test/T.js': "it('t', () => {});",
      'own.test.cjs': PASSES,
    },
    PROJECTS,
  );
  assert.match(
    (await folder.run([])).of('deathtest.Strict').text,
    /packages\/a: mocha's setting check-leaks/,
  );
  assert.deepEqual((await folder.run(['own.test.cjs'])).notices, []);
});

test('--watch runs what a change in a project affects', async () => {
  const folder = project({
    'deathtest.config.cjs': config(PROJECTS),
    'packages/a/package.json': '{}',
    'packages/a/T.test.cjs': PASSES,
    'packages/b/package.json': '{}',
    'packages/b/value.cjs': 'module.exports = 1;',
    'packages/b/T.test.cjs': testFile(
      "const value = require('./value.cjs'); test('t', () => expect.eq(value, 1));",
    ),
  });
  const { child, ended } = folder.start(['--watch']);
  let waits = 0;
  child.stderr.on('data', (text) => {
    waits += text.split('Watching for changes').length - 1;
  });
  await until(() => waits === 1, 'the first run');
  folder.write('packages/b/value.cjs', 'module.exports = 2;');
  await until(() => waits === 2, 'the second run');
  child.kill('SIGINT');
  assert.deepEqual((await ended).stdout.match(/^(PASSED|FAILED).*(?= \()/gm), [
    'PASSED  2 passed',
    'FAILED  1 failed',
  ]);
});

test('bad projects are refused by name', async () => {
  const inner = (body) => ({ 'packages/a/deathtest.config.cjs': config(body), 'shared/T.test.cjs': PASSES });
  for (const [keys, files, message] of [
    ["projects: 'packages/*'", {}, /projects must be an array/],
    ["projects: ['pakages/a']", inner(''), /entry pakages\/a does not exist\. Did you mean packages\/a\?/],
    ["projects: ['apps/*']", {}, /apps\/\* matches no folder/],
    ["projects: ['packages/a/deathtest.config.cjs']", inner(''), /is a file\. Name its folder/],
    [
      PROJECTS,
      inner('timout: 1'),
      /In the project packages\/a: deathtest\.config\.cjs: .*Did you mean timeout/,
    ],
    [PROJECTS, inner("projects: ['x']"), /packages\/a: A project cannot have projects/],
    [
      PROJECTS,
      inner("include: ['../../shared']"),
      /includes shared\/T\.test\.cjs, which is outside its folder/,
    ],
  ]) {
    const { code, stderr } = await project({ 'deathtest.config.cjs': config(keys), ...files }).run();
    assert.equal(code, 2, stderr);
    assert.match(stderr, message);
  }
});

test('a config that is passed over gets a warning, unless its folder is excluded', async () => {
  const files = { ...packageNamed('a'), 'packages/a/T.test.cjs': PASSES, 'own.test.cjs': PASSES };
  for (const args of [[], ['packages/a/T.test.cjs']])
    assert.match(
      warningsOf(await recordedProject(files).run(args)).join(),
      /not use packages\/a\/deathtest\.config\.cjs.*projects/,
    );
  assert.deepEqual(warningsOf(await recordedProject(files).run(['own.test.cjs'])), []);
  assert.deepEqual(warningsOf(await recordedProject(files, "exclude: ['packages']").run([])), []);
});

test('settings that reach no test get a warning', async () => {
  const files = {
    'packages/a/package.json': '{}',
    'packages/a/T.test.cjs': PASSES,
    'packages/b/package.json': '{}',
    'packages/b/test/for-mocha.js': '',
    'packages/c/package.json': '{}',
  };
  const [idle, keys, ...rest] = warningsOf(await recordedProject(files, `${PROJECTS}, timeout: 5`).run([]));
  assert.match(idle, /No test file was found in the project packages\/b/);
  assert.match(keys, /only to files outside its projects, and there are none: timeout/);
  assert.deepEqual(rest, []);
});

test('a node:test file that only node --test would find gets a warning, and a helper none', async () => {
  const source = "require('node:test')('t', () => {});";
  const files = {
    'test/a.test.cjs': `require('./helper.cjs'); ${source}`,
    'test/helper.cjs': "exports.mock = require('node:test').mock;",
    'test/data.cjs': "// Not from 'node:test'.",
    'test/deep/b.cjs': source,
    'src/c_test.mjs': "import {\n  it,\n} from 'node:test';",
    'src/other.cjs': source,
  };
  assert.match(
    warningsOf(await recordedProject(files).run([])).join(),
    /^node --test would run src\/c_test\.mjs, test\/deep\/b\.cjs, which/,
  );
  assert.deepEqual(warningsOf(await recordedProject(files, "exclude: ['src', 'test/deep']").run([])), []);
});

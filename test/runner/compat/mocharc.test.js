// --mocha where mocha is not installed. mocharc.check.js has it read by mocha itself.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { recordedProject, STYLES } from '../../support/verdicts.js';
import { SETTINGS, SUITE, TITLES } from './mocha-suite.js';

const titles = ({ results }) => results.map(({ title }) => title).sort();
const rc = (settings) => ({ '.mocharc.json': `// A comment.\n${JSON.stringify(settings)}` });
const OK = "it('ok', () => {});";

for (const style of STYLES) {
  test(`settings, root hooks, helpers and global fixtures all apply (${style})`, async () => {
    const folder = recordedProject({ ...SUITE, ...rc(SETTINGS) });
    const run = await folder.run(['--mocha', `--style=${style}`]);
    assert.deepEqual([run.code, titles(run), run.notices], [0, TITLES, []], run.output);
    assert.deepEqual(folder.takeLog(), ['up', 'down shared']);
  });
}

test('one test, a test in its own process and a project all get the same set-up', async () => {
  const files = { ...SUITE, 'package.json': JSON.stringify({ mocha: SETTINGS }) };
  const one = await recordedProject(files).run(['--mocha', 'spec/b.cjs:2', '--isolation=test']);
  assert.deepEqual([one.code, titles(one)], [0, ['has every hook']], one.output);
  const inner = Object.entries({ ...files, 'deathtest.config.cjs': 'module.exports = { mocha: true };' });
  const run = await recordedProject(
    Object.fromEntries(inner.map(([name, text]) => [`a/${name}`, text])),
    "projects: ['a']",
  ).run([]);
  assert.deepEqual([run.code, titles(run)], [0, TITLES], run.output);
});

test("by default it runs ./test without its folders, one file at a time, with mocha's timeout", async () => {
  const source = (title) =>
    `it('${title}', function () { console.log(process.env.DEATHTEST_WORKER_ID, this.timeout()); });`;
  const folder = recordedProject({
    'test/a.js': source('a'),
    'test/b.mjs': source('b'),
    'test/deep/c.js': source('c'),
  });
  const outputs = async (...args) =>
    (await folder.run(['--mocha', ...args])).results
      .map(({ title, output }) => `${title} ${output.trim()}`)
      .sort();
  assert.deepEqual(await outputs(), ['a 1 2000', 'b 1 2000']);
  assert.deepEqual(await outputs('--jobs=2', '--timeout=900000'), ['a 1 900000', 'b 2 900000']);
  assert.deepEqual(await outputs('test/deep'), ['c 1 2000']);
  folder.write('.mocharc.cjs', 'module.exports = { parallel: true, jobs: 2 };');
  assert.deepEqual(await outputs(), ['a 1 2000', 'b 2 2000']);
});

test("another file's root hook, a global fixture, a timeout and forbid-only can each fail the run", async () => {
  for (const [files, message] of [
    [{ 'test/z.js': "afterEach(() => { throw new Error('from z'); });" }, /from z/],
    [
      {
        ...rc({ require: 'p.cjs' }),
        'p.cjs': "exports.mochaGlobalTeardown = () => { throw new Error('at the end'); };",
      },
      /at the end/,
    ],
    [{ ...rc({ timeout: 50 }), 'test/z.js': "it('slow', (done) => {});" }, /timed out after 50 ms/],
    [{ ...rc({ forbidOnly: true }), 'test/z.js': "it.only('z', () => {});" }, /\.only leaves out/],
    [{ 'test/z.js': 'process.exit(0);' }, /root hooks are not known/],
    [{ 'test/z.js': 'broken(' }, /any root hooks in it do not apply[\s\S]*SyntaxError/],
  ]) {
    const run = await recordedProject({ 'test/a.js': OK, ...files }).run(['--mocha']);
    assert.equal(run.code, 1, run.output);
    assert.match(run.stdout, message);
  }
});

test('grep, fgrep, invert and bail choose what runs', async () => {
  const files = { 'test/a.js': "it('a.b', () => { throw new Error('no'); }); it('axb', () => {});" };
  const statuses = async (settings) =>
    (await recordedProject({ ...files, ...rc(settings) }).run(['--mocha'])).statuses;
  assert.deepEqual(await statuses({ fgrep: 'a.b' }), ['a.a_b failed']);
  assert.deepEqual(await statuses({ grep: '/A\\.B/i', invert: true }), ['a.axb passed']);
  assert.deepEqual(await statuses({ bail: true }), ['a.a_b failed', 'a.axb skipped']);
});

test('a setting that cannot be honoured is named', async () => {
  const run = (files) => recordedProject({ 'test/a.js': OK, ...files }).run(['--mocha']);
  const { stdout } = await run(rc({ 'check-leaks': true, reporter: 'dot', exit: true, 'async-only': false }));
  assert.deepEqual(stdout.match(/^(Note|Warning): mocha's setting \S+/gm), [
    "Note: mocha's setting reporter",
    "Warning: mocha's setting check-leaks",
  ]);
  for (const [files, message] of [
    [rc({ ui: 'tdd' }), /setting ui must be bdd/],
    [rc({ delay: true }), /setting delay is not supported/],
    [rc({ timeout: 'soon' }), /setting timeout must be milliseconds/],
    [rc({ file: 'gone.js' }), /setting file, gone\.js does not exist/],
    [rc({ require: './gone.js' }), /\.\/gone\.js does not exist/],
    [{ '.mocharc.json': '{ "spec": ' }, /Cannot read mocha's settings: .*\.mocharc\.json/],
    [{ '.mocharc.yml': 'spec: test' }, /only mocha can read .*\.mocharc\.yml/],
  ]) {
    const { code, stderr } = await run(files);
    assert.equal(code, 2);
    assert.match(stderr, message);
  }
});

test('--globals warns of set-up that was not loaded, and not of a preload that a glob matches', async () => {
  const folder = recordedProject({
    ...rc({ require: ['test/setup', 'tsx'] }),
    'test/setup.js': '',
    'test/a.js': OK,
  });
  assert.match(
    (await folder.run(['--globals', 'test/a.js'])).stdout,
    /Warning: .*not loaded: test\/setup\. Give --mocha/,
  );
  assert.deepEqual((await folder.run(['--globals', '--require=./test/setup.js', 'test/*.js'])).notices, []);
});

// What our runner adds to a node:test file.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Parser } from 'tap-parser';
import { MODES, nodeProject } from './node-test-support.js';

const OURS = "const { expect, exitedWithCode } = require('deathtest');";
const subtestsOf = ({ subtests }) => subtests.map(({ titles, status }) => `${titles.join(' > ')}: ${status}`);

for (const mode of MODES) {
  test(`a crash or a spin fails one test, and names its subtest or hook (${mode.join(' ')})`, async () => {
    const run = await nodeProject({
      T: `test('crashes', async (t) => { await t.test('fine', pass); await t.test('outer', (t) => t.test('inner', () => process.abort())); });
        test.todo('exits', () => process.exit(0));
        describe('S', () => { beforeEach(() => process.exit(3)); it('a', pass); });
        test('spins', (t) => t.test('loop', () => { for (;;); }));
        test('long', { timeout: 60000 }, () => sleep(1700)); test('unlimited', { timeout: Infinity }, () => sleep(1700));`,
    }).run([...mode, '--timeout=1500']);
    assert.deepEqual(run.statuses, [
      'T.crashes failed',
      'T.exits failed',
      'S.a failed',
      'T.spins failed',
      'T.long passed',
      'T.unlimited passed',
    ]);
    assert.match(
      run.of('T.crashes').text,
      /killed by SIGABRT during the test body.\nThe subtest "outer › inner" was running/,
    );
    assert.deepEqual(subtestsOf(run.of('T.crashes')), [
      'fine: passed',
      'outer: failed',
      'outer > inner: failed',
    ]);
    assert.match(run.of('S.a').text, /exited with code 3 during the beforeEach hook/);
    assert.match(run.of('T.spins').text, /timed out after 1500 ms.*\nThe subtest "loop" was running/);
  });

  test(`our assertions work in its tests, and at a pause (${mode.join(' ')})`, async () => {
    const run = await nodeProject({
      'T.mjs': `${OURS} let code = 2;
        await test('dies', (t) => t.test('inner', () => expect.exit(() => process.exit(code), exitedWithCode(2))));
        code++;
        test('goes on', async (t) => { await t.test('soft', () => void expect.eq(1, 2)); await t.test('next', pass); });
        test.todo('todo', () => expect.death(pass));
        test('after a todo', (t) => Promise.all([t.test('a', { todo: true }, () => sleep(1)), t.test('b', () => void expect.eq(3, 4))]));
        test('calls done', (t, done) => { t.after(() => log('after')); expect.death(() => { done(); setTimeout(process.exit, 20, 1); }).then(() => done()); });`,
    });
    const { statuses, of } = await run.run(mode);
    assert.deepEqual(statuses, [
      'T.dies passed',
      'T.goes_on failed',
      'T.todo todo',
      'T.after_a_todo failed',
      'T.calls_done passed',
    ]);
    assert.deepEqual(subtestsOf(of('T.goes_on')), ['soft: failed', 'next: passed']);
    assert.match(of('T.todo').output, /# todo "todo": .*Death test/);
    assert.deepEqual(run.takeLog(), ['after']);
  });

  test(`a suite's concurrency is kept to (${mode.join(' ')})`, async () => {
    const folder = nodeProject({
      T: `const seen = () => require('node:fs').readFileSync('log', 'utf8');
        describe('S', { concurrency: 2 }, () => { for (const name of 'abcd') it(name, async () => { log('+'); while (!seen().includes('+\\n+')) await sleep(5); await sleep(50); log('-'); }); });`,
    });
    assert.equal((await folder.run(mode)).code, 0);
    let running = 0;
    assert.equal(Math.max(...folder.takeLog().map((sign) => (running += sign === '+' ? 1 : -1))), 2);
  });
}

test('failures say what happened and where', async () => {
  const run = await nodeProject({
    'T.mts': `type Unused = number;
      test('a', (t: any) => t.test('b', () => {
        assert.equal(1, 2); }));
      test('plan', (t: any) => t.plan(1));
      describe('S', () => { beforeEach(() => { throw new Error('set-up'); }); it('c', (t: any) => t.diagnostic('never')); });
      test('skipped', { skip: 'why' }); test('remarks', (t: any) => t.diagnostic('a remark')); test.only('only', pass);
      before((t: any) => t.after(fail));`,
  }).run([]);
  const places = (id) =>
    run.of(id).parts.map(({ message, location }) => `${location.line} ${message.split('\n\n')[0]}`);
  assert.deepEqual(places('T.a'), ['3 In the subtest "b":\nAssertionError: 1 == 2']);
  assert.deepEqual(places('T.plan'), ['4 plan expected 1 assertions but received 0']);
  assert.deepEqual(places('S.c'), ['5 The beforeEach hook failed: Error: set-up']);
  assert.deepEqual([run.of('T.skipped').text, run.of('T.remarks').output], ['why', '# a remark\n']);
  assert.match(run.of('T.(afterAll)').text, /on purpose/);
  assert.match(run.notices[0].message, /^T.test.mts:6: .only has no effect .* --test-only/);
  assert.match(run.stdout, /✗ T.test.mts › a \(\d+ ms\)\n {2}✗ b \(\d+ ms\)\n/);
  assert.match(run.stdout, /FAILED .*, with 1 subtest\)/);
});

test('what cannot be done fails by name', async () => {
  const run = await nodeProject({
    Run: "require('node:test').run({ files: [] });",
    Late: "describe('S', () => { it('a', pass); sleep(5).then(() => it('b', pass)).catch(pass); });",
    'Listing.mjs': "let ran; await test('a', () => { ran = true; }); assert(ran);",
    Mixed: "beforeEach(pass); require('deathtest').test('ours', pass); test('theirs', pass);",
  }).run([]);
  assert.match(run.of('Run.(load)').text, /run\(\) from node:test .* does not support/);
  assert.match(run.of('Late.(load)').text, /defined after "S" had finished/);
  assert.match(run.of('Listing.(load)').text, /first loaded without running them/);
  assert.match(
    run.notices.map(({ message }) => message).join(),
    /Mixed.test.cjs:1: This hook of node:test does not run for deathtest's own/,
  );
});

test('tests that run side by side in one process each get their own failures', async () => {
  const run = await nodeProject({
    T: `${OURS} describe('S', { concurrency: true }, () => { it('a', async () => { await sleep(10); expect.eq(1, 2); }); it('b', () => sleep(50)); });`,
  }).run(['--isolation=file']);
  assert.deepEqual(run.statuses, ['S.a failed', 'S.b passed']);
});

test("a suite's timeout is for all the tests that share its process", async () => {
  const run = await nodeProject({
    T: "describe('S', { timeout: 1000 }, () => { it('a', () => sleep(600)); it('b', () => sleep(600)); });",
  }).run(['--isolation=file']);
  assert.match(run.of('S.b').text, /timed out/);
});

test('hooks of a preload module reach every file', async () => {
  const files = { 'setup.cjs': "require('node:test').beforeEach((t) => { t.ready = true; });" };
  const folder = nodeProject(
    { A: "test('a', (t) => assert(t.ready));", B: "test('b', (t) => assert(!t.ready));" },
    files,
  );
  for (const options of [
    [['--preload=./setup.cjs']],
    [[], { env: { NODE_OPTIONS: '--require=./setup.cjs' } }],
  ])
    assert.deepEqual((await folder.run(...options)).statuses.sort(), ['A.a passed', 'B.b failed']);
});

const SUITE = {
  T: `let made = false; before(() => log('before'));
    describe('S', () => { it('makes', () => { made = true; }); it('needs', () => assert(made)); });
    test('flaky', async (t) => { await t.test('x # SKIP', pass); await t.test('y', { skip: true }); const fs = require('node:fs'); if (!fs.existsSync('tried')) { fs.writeFileSync('tried', ''); fail(); } });`,
};

test('listing, filters, retries and --diagnose apply', async () => {
  const folder = nodeProject(SUITE);
  assert.match((await folder.run(['--list'])).stdout, /S\.makes[\s\S]*S\.needs[\s\S]*T\.flaky/);
  assert.deepEqual(folder.takeLog(), []);
  assert.deepEqual((await folder.run(['--grep=S makes'])).statuses, ['S.makes passed']);
  const run = await folder.run(['--retries=1', '--diagnose']);
  assert.equal(run.of('T.flaky').flaky, true);
  assert.match(run.stdout, /S.needs needs the earlier test S.makes/);
});

test('shards merge, and reports hold the subtests', async () => {
  const folder = nodeProject(SUITE, { tried: '' });
  const shards = await Promise.all(
    [1, 2].map((index) => folder.run([`--shard=${index}/2`, `--output=json:${index}.json`])),
  );
  assert.deepEqual(shards.flatMap(({ statuses }) => statuses).sort(), [
    'S.makes passed',
    'S.needs failed',
    'T.flaky passed',
  ]);
  assert.equal((await folder.run(['merge', '1.json', '2.json', '--output=json:all.json'])).code, 1);
  const [{ deathtest }] = JSON.parse(folder.read('all.json')).testsuites.find(
    ({ name }) => name === 'T',
  ).testsuite;
  assert.deepEqual(subtestsOf(deathtest), ['x # SKIP: passed', 'y: skipped']);
  const events = Parser.parse((await folder.run(['--reporter=tap', '--filter=T.*'])).stdout);
  const points = events.find(([type]) => type === 'child')[1].filter(([type]) => type === 'assert');
  assert.deepEqual(
    points.map(([, { name, skip }]) => [name, Boolean(skip)]),
    [
      ['x # SKIP', false],
      ['y', true],
    ],
  );
  assert.equal(events.find(([type]) => type === 'complete')[1].ok, true);
});

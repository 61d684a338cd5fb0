import assert from 'node:assert/strict';
import { test } from 'node:test';
import { MODES, recordedProject, STYLES, testFile } from '../../support/verdicts.js';

const HOOKS = testFile(`log('load');
  const hooks = (name) => { for (const [type, hook] of Object.entries({ beforeAll, beforeEach, afterEach, afterAll })) hook(() => log(name + ' ' + type)); };
  suite('Outer', () => { hooks('outer'); test('a', () => log('a')); suite('Inner', () => { hooks('inner'); test('b', () => log('b')); }); });
  suite('Unselected', () => { hooks('unselected'); test('c', () => {}); });`);
const A = ['outer beforeEach', 'a', 'outer afterEach'];
const B = [
  'inner beforeAll',
  'outer beforeEach',
  'inner beforeEach',
  'b',
  'inner afterEach',
  'outer afterEach',
  'inner afterAll',
];
const inOneLoad = (...lines) => ['load', 'outer beforeAll', ...lines, 'outer afterAll'];

for (const mode of MODES) {
  const label = mode.join(' ');

  test(`hooks run in order, and as often as the style says (${label})`, async () => {
    const folder = recordedProject({ 'T.test.cjs': HOOKS });
    assert.equal((await folder.run([...mode, '--filter=-Unselected.*'])).code, 0);
    const replays = label === '--style=threadsafe --isolation=test';
    assert.deepEqual(
      folder.takeLog(),
      replays ? [...inOneLoad(...A), ...inOneLoad(...B)] : inOneLoad(...A, ...B),
    );
  });

  test(`suites, modifiers and options (${label})`, async () => {
    const folder = recordedProject({
      'T.test.cjs': testFile(`let count = 0;
        suite('State', () => { test('changes', () => { count++; }); test('sees', () => expect.eq(count, 0)); });
        suite('Shared', { isolation: 'file' }, () => { let own = 0; test('changes', () => { own++; }); test('sees', () => expect.eq(own, 1));
          test('crashes', () => process.abort()); test('resumes', () => expect.eq(own, 0)); });
        suite('Apart', { isolation: 'test' }, () => { test('clean', () => expect.eq(count++, 0)); test('too', () => expect.eq(count, 0)); });
        suite('SkippedSetUp', () => { beforeAll(() => skip('no database')); afterAll(() => log('torn down')); test('a', () => log('ran')); });
        suite.skip('Skipped', () => { beforeAll(() => log('ran')); test('a', () => log('ran')); });
        test.todo('later'); test('DISABLED_off', () => log('ran'));
        suite('Side', { concurrent: true }, () => { for (const [own, other] of ['xy', 'yx'])
          test(own, async () => { fs.writeFileSync(own, ''); while (!fs.existsSync(other)) await sleep(5); expect.eq(currentTest().title, own); }); });
        suite('InHooks', () => { const dies = () => expect.exit(() => process.exit(3), exitedWithCode(3));
          beforeAll(dies); beforeEach(dies); afterEach(dies); afterAll(() => expect.death(() => {})); test('a', dies); });
        suite('LastDeathTest', () => test('first', () => {}));`),
    });
    const run = await folder.run(mode);
    const sorted = run.statuses.filter((line) => !line.startsWith('Side.'));
    assert.deepEqual(
      sorted.filter((line) => !line.includes('afterAll')),
      [
        'LastDeathTest.first passed',
        'State.changes passed',
        `State.sees ${label.endsWith('file') ? 'failed' : 'passed'}`,
        ...['changes passed', 'sees passed', 'crashes failed', 'resumes passed'].map(
          (line) => `Shared.${line}`,
        ),
        ...[
          'Apart.clean passed',
          'Apart.too passed',
          'SkippedSetUp.a skipped',
          'Skipped.a skipped',
          'T.later todo',
          'T.DISABLED_off disabled',
        ],
        'InHooks.a passed',
      ],
    );
    assert.deepEqual([run.of('Side.x').status, run.of('Side.y').status], ['passed', 'passed']);
    assert.match(run.of('InHooks.(afterAll)').text, /failed to die/);
    assert.deepEqual(folder.takeLog(), ['torn down']);
  });

  test(`each retry gets a new process, and only a pass makes up for a failure (${label})`, async () => {
    const folder = recordedProject({
      'T.test.cjs':
        testFile(`let here = 0; const tries = (name) => { fs.appendFileSync(name, 'x'); return fs.readFileSync(name).length; };
        test('flaky', () => { expect.eq(here++, 0); if (tries('flaky') === 1) process.exit(0); expect.eq(fs.readFileSync('flaky').length, 3); });
        test('broken', { retries: 1 }, () => { log('broken'); expect.true(false); });
        test('skips', () => (tries('skips') === 1 ? expect.true(false) : skip()));`),
    });
    const run = await folder.run([...mode, '--retries=2']);
    assert.deepEqual(run.statuses.toSorted(), ['T.broken failed', 'T.flaky passed', 'T.skips failed']);
    assert.deepEqual(
      [run.of('T.flaky').flaky, run.of('T.flaky').retried.length, folder.takeLog().length],
      [true, 2, 2],
    );
  });

  test(`--fail-fast skips the rest and still tears down (${label})`, async () => {
    const folder = recordedProject({
      'a.test.cjs': testFile(
        "afterAll(() => log('down')); test('fails', () => expect.true(false)); test('next', () => log('ran'));",
      ),
      'b.test.cjs': testFile("test('other', () => log('ran'));"),
    });
    const run = await folder.run([...mode, '--fail-fast', '--jobs=1', '--repeat=3']);
    assert.deepEqual(
      [run.code, run.statuses, folder.takeLog()],
      [1, ['a.fails failed', 'a.next skipped', 'b.other skipped'], ['down']],
    );
  });
}

test('ids', async () => {
  const run = await recordedProject({
    'my file.unit.test.cjs':
      testFile(`test('top level', () => {}); suite('A b', () => suite('größe-е́', () => {
      for (const title of ['x: y', 'x y', 'x_y_2', 'DISABLED by hand', '']) test(title, () => {}); }));`),
  }).run([]);
  assert.deepEqual(
    run.results.map(({ id }) => id),
    [
      'my_file.top_level',
      ...['x_y', 'x_y_2', 'x_y_2_2', '_DISABLED_by_hand', '_'].map((name) => `A_b/größe_е́.${name}`),
    ],
  );
  assert.equal(run.code, 0);
});

test('currentTest, and a style for one test that keeps the order and the single load', async () => {
  const folder = recordedProject({
    'T.test.cjs': testFile(`const host = process.pid; beforeAll(() => log('set-up'));
      suite('S', () => { test('a b', () => { const { tmpDir, ...facts } = currentTest(); log(JSON.stringify(facts)); });
        test('new', { style: 'threadsafe' }, () => log(process.pid === host)); test('c', () => log('c')); });`),
  });
  await folder.run(['--style=fast']);
  const facts = {
    id: 'S.a_b',
    title: 'a b',
    suite: 'S',
    file: folder.path('T.test.cjs'),
    line: 2,
    iteration: 0,
    workerId: 1,
  };
  assert.deepEqual(folder.takeLog(), ['set-up', JSON.stringify(facts), 'set-up', 'true', 'c']);
});

test('styles and isolation levels nest with one job', async () => {
  const run = await recordedProject({
    'T.test.cjs':
      testFile(`suite('U', { isolation: 'file', style: 'threadsafe' }, () => { let count = 0; test('a', () => { count++; });
      suite('In', { isolation: 'test', style: 'fast' }, () => test('x', () => expect.eq(count, 0))); test('b', () => expect.eq(count, 1)); });`),
  }).run(['--jobs=1']);
  assert.deepEqual(run.statuses, ['U.a passed', 'U/In.x passed', 'U.b passed']);
});

test('.only narrows its own file, and fails the run under CI', async () => {
  const folder = recordedProject({
    'a.test.cjs': testFile(
      "test('x', () => {}); suite('S', () => { test.only('y', () => {}); test('z', () => {}); }); suite.only('O', () => test('w', () => {}));",
    ),
    'b.test.cjs': testFile("test('x', () => {});"),
  });
  const outcome = async (args, env) => {
    const { code, statuses } = await folder.run(['--jobs=1', ...args], { env });
    return [code, ...statuses];
  };
  const narrowed = ['S.y passed', 'O.w passed', 'b.x passed'];
  assert.deepEqual(await outcome([]), [0, ...narrowed]);
  assert.deepEqual(await outcome([], { CI: 'true' }), [1, 'a.(only) failed', ...narrowed]);
  assert.deepEqual(await outcome(['--allow-only'], { CI: 'true' }), [0, ...narrowed]);
});

const BAD_DEFINITIONS = {
  option: ["test('a', { timout: 1 }, () => {});", /"timout" is not an option.*Did you mean timeout/],
  value: ["test('a', { retries: -1 }, () => {});", /retries of the test "a" must be a whole number/],
  last: ["test('a', () => {}, 5000);", /go second/],
  called: ["test('a', (async () => {})());", /given a promise/],
  awaits: ["suite('S', async () => { await sleep(1); test('a', () => {}); });", /awaits something/],
  failure: ["expect.true(false); test('a', () => {});", /Value of|false/],
  hook: ["beforeAll('title');", /takes a function/],
};

test('a file that defines its tests wrongly fails with its place, and the others run', async () => {
  const files = Object.entries(BAD_DEFINITIONS).map(([name, [code]]) => [
    `${name}.test.cjs`,
    testFile(`\n${code}`),
  ]);
  const run = await recordedProject({
    ...Object.fromEntries(files),
    'good.test.cjs': testFile("test('a', () => {});"),
  }).run([]);
  assert.deepEqual([run.code, run.of('good.a').status], [1, 'passed']);
  for (const [name, [, message]] of Object.entries(BAD_DEFINITIONS)) {
    const { text, parts } = run.of(`${name}.(load)`);
    assert.match(text, message);
    assert.deepEqual([parts[0].location.file, parts[0].location.line], [`${name}.test.cjs`, 2]);
  }
});

test('a title that changes between loads fails, and is not lost', async () => {
  const run = await recordedProject({
    'T.test.cjs': testFile("test('a', () => {}); test('pid ' + process.pid, () => {});"),
  }).run(['--style=threadsafe']);
  assert.deepEqual(
    run.results.map(({ status }) => status),
    ['passed', 'failed'],
  );
  assert.match(run.results[1].text, /not defined when its file was loaded again/);
});

test('no tests is a failure, unless allowed', async () => {
  const folder = recordedProject({ 'T.test.cjs': '' });
  const run = await folder.run([]);
  assert.equal(run.code, 1);
  assert.match(run.output, /defines no test[\s\S]*No tests found/);
  assert.equal((await folder.run(['--pass-with-no-tests'])).code, 0);
});

test('repeats run in turn, and overlap only on request', async () => {
  const folder = recordedProject({
    'T.test.cjs':
      testFile(`test('a', async () => { const { iteration } = currentTest(); log('start ' + iteration);
      while (process.env.MEET && fs.readFileSync('log', 'utf8').split('start').length < 3) await sleep(5); log('end ' + iteration); });`),
  });
  await folder.run(['--repeat=2', '--jobs=2']);
  assert.deepEqual(folder.takeLog(), ['start 0', 'end 0', 'start 1', 'end 1']);
  const run = await folder.run(['--repeat=4', '--jobs=2', '--parallel-repeats'], { env: { MEET: '1' } });
  assert.deepEqual([run.code, run.results.map(({ iteration }) => iteration).sort()], [0, [0, 1, 2, 3]]);
  assert.deepEqual(folder.takeLog().slice(0, 2).sort(), ['start 0', 'start 1']);
});

for (const style of STYLES) {
  test(`environments and preload (${style})`, async () => {
    const folder = recordedProject(
      {
        'warm.cjs': testFile("log('preload ' + process.env.DB);"),
        'a.test.cjs': testFile(
          "const db = environment('db'); test('a', () => expect.exit(() => process.exit(db.ports.get('main') + environment('cache')), exitedWithCode(15)));",
        ),
        'b.test.cjs': testFile("test('b', () => expect.eq(process.env.DB, 'up'));"),
      },
      `preload: ['./warm.cjs'], environments: [
        { name: 'db', setUp() { log('db up'); process.env.DB = 'up'; this.open = true; return { ports: new Map([['main', 5]]) }; }, tearDown() { log('db down ' + this.open); } },
        { name: 'cache', async setUp() { log('cache up'); return environment('db').ports.get('main') * 2; }, tearDown: () => log('cache down') }]`,
    );
    const run = await folder.run([`--style=${style}`, '--jobs=1']);
    assert.deepEqual(run.statuses, ['a.a passed', 'b.b passed'], run.output);
    const preloads = Array(style === 'fast' ? 1 : 3).fill('preload up');
    assert.deepEqual(folder.takeLog(), ['db up', 'cache up', ...preloads, 'cache down', 'db down true']);
    for (const args of [
      ['b.test.cjs', '--list'],
      ['b.test.cjs', '--filter=None.*'],
      ['b.test.cjs', '--shard=2/2'],
    ]) {
      await folder.run([`--style=${style}`, ...args]);
      assert.deepEqual(new Set(folder.takeLog()), new Set(['preload undefined']), args.join(' '));
    }
    assert.deepEqual((await folder.run([`--style=${style}`, '--filter=a.*'])).statuses, ['a.a passed']);
    assert.deepEqual((await folder.run([`--style=${style}`, '--shard=1/2'])).statuses, ['a.a passed']);
  });

  test(`a preload module that fails, fails every file (${style})`, async () => {
    const file = testFile("test('a', () => {});");
    const run = await recordedProject({
      'bad.cjs': "throw new Error('cold');",
      'a.test.cjs': file,
      'b.test.cjs': file,
    }).run([`--style=${style}`, '--jobs=1', '--preload=./bad.cjs']);
    assert.deepEqual(run.statuses, ['a.(load) failed', 'b.(load) failed']);
    for (const { text } of run.results) assert.match(text, /preload module failed to load: Error: cold/);
  });
}

for (const mode of MODES) {
  test(`tear-down hooks run after a timeout that leaves the process responsive (${mode.join(' ')})`, async () => {
    const folder = recordedProject({
      'T.test.cjs':
        testFile(`suite('S', () => { afterEach({ timeout: 20000 }, () => log('each')); afterAll(() => log('all'));
        test('waits', { timeout: 50 }, async () => { await sleep(1500); expect.true(false); }); }); test('next', () => sleep(10));`),
    });
    assert.deepEqual(
      [(await folder.run(mode)).statuses, folder.takeLog()],
      [
        ['S.waits failed', 'T.next passed'],
        ['each', 'all'],
      ],
    );
  });
}

test('--fail-fast stops after a failed suite hook', async () => {
  const run = await recordedProject({
    'T.test.cjs': testFile(
      "suite('A', () => { afterAll(() => assert.true(false)); test('a', () => {}); }); suite('B', () => test('b', () => {}));",
    ),
  }).run(['--fail-fast']);
  assert.deepEqual(run.statuses, ['A.a passed', 'A.(afterAll) failed', 'B.b skipped']);
});

test('tests that exist only once an environment is up are found by filters and shards', async () => {
  const folder = recordedProject(
    { 'T.test.cjs': testFile("if (process.env.DB) test('a', () => {});") },
    "environments: [{ name: 'db', setUp() { process.env.DB = 'up'; } }]",
  );
  for (const flag of ['--filter=T.*', '--shard=1/2'])
    assert.deepEqual((await folder.run([flag])).statuses, ['T.a passed']);
});

test('a skipped environment skips the tests, and excuses no broken file', async () => {
  const run = await recordedProject(
    {
      'a.test.cjs': testFile("test('a', () => {});"),
      'b.test.cjs': testFile("environment('db');"),
      'c.test.cjs': '{',
    },
    "environments: [{ name: 'db', setUp: () => skip('no database') }]",
  ).run(['--jobs=1']);
  assert.deepEqual(run.statuses, ['a.a skipped', 'c.(load) failed']);
});

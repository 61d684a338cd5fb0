// How a replay finds its statement again, and what it runs on the way. Without the addon, every function is replayed.
import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { test } from 'node:test';
import { isRunning } from '../support/processes.js';
import { project, start } from '../support/project.js';
import { until } from '../support/verdicts.js';
import { guestProject, guestTable, inEachWay, install, RELEASES, runUnder } from './support.js';

const replayed = { addons: [false] };
const EXITS = `const exits = (code, options = {}) => expect.exit(() => process.exit(code), exitedWithCode(code), options);
  const isReplay = () => Symbol.for('deathtest.replay') in require('node:vm').runInThisContext('globalThis');`;

function assertPassed(run, count) {
  assert.deepEqual([...run.failures.values()].filter(Boolean), []);
  assert.equal(run.code, 0, run.output);
  assert.ok(run.failures.size >= count, run.output);
}

/** Defines a test in which all of `source` has to pass. */
const passes = (title, options, source, check = () => {}) =>
  inEachWay(title, options, async ({ runner, hasAddon }) => {
    const run = await runUnder(runner, `${EXITS}\n${source}`, { ...options, hasAddon });
    assertPassed(run, 1);
    check(run);
  });

passes(
  'assertions in hooks, loops and twins',
  {},
  `beforeAll(() => exits(1));
  for (const base of [10, 20]) describe('twins (a) [b]', () => {
    let local = 0;
    beforeAll(async () => { local = base; await exits(local); });
    afterAll(() => exits(base + 1).then(() => log('afterAll')));
    for (const code of [2, 3]) test('same name', () => exits(local + code).then(() => log(local + code)));
  });
  describe('each', () => {
    beforeEach(() => exits(4));
    afterEach(() => exits(5).then(() => log('afterEach')));
    test('loops', async () => { for (const code of [6, 7]) log((await exits(code)).code); });
  });`,
  (run) =>
    assert.deepEqual(new Set(run.log), new Set(['12', '13', 'afterAll', '22', '23', '6', '7', 'afterEach'])),
);

passes(
  'the hooks of other suites, and other tests, are left out',
  replayed,
  `describe('other', () => { beforeAll(() => log('before')); afterAll(() => log('after')); test('a', () => log('a')); });
  describe('own', () => { beforeAll(() => log('own')); test('b', () => log('b')); test('c', () => exits(2)); test('d', () => log('d')); });`,
  (run) => assert.deepEqual(run.log, ['before', 'a', 'after', 'own', 'b', 'own', 'd']),
);

inEachWay('earlierTests replays what earlier tests have done', replayed, async ({ runner }) => {
  const run = await runUnder(
    runner,
    `${EXITS} let isArmed = true; const fire = () => isArmed && process.exit(2);
    test('disarms', async () => { await exits(3); isArmed = false; });
    test('alone', () => expect.death(fire));
    test('after it', () => expect.death(fire, { earlierTests: true }));`,
    { hasAddon: false },
  );
  assert.ok(!run.failures.get('disarms') && !run.failures.get('alone'), run.output);
  assert.match(run.failures.get('after it'), /failed to die/);
});

guestTable(
  'a replay that goes another way',
  {
    fails: [
      "if (isReplay()) throw new Error('only here'); await expect.death(() => process.exit(1));",
      /never run: .* failed first[\s\S]*only here/,
    ],
    exits: [
      'if (isReplay()) process.reallyExit(1); await expect.death(() => process.exit(1));',
      /never run: .* exited with code 1 first/,
    ],
    returns: ['if (!isReplay()) await expect.death(() => process.exit(1));', /never run: .* ran to the end/],
    differs: [
      'await (isReplay() ? expect.death(() => process.exit(1)) : expect.death(() => {}));',
      /never run: .* number 1 was a different one/,
    ],
    startsAfresh: [
      "expect.false('LEFT' in process.env); process.env.LEFT = ''; expect.eq(process.env.DEATHTEST_STARTS_REPLAY, undefined); await exits(2);",
    ],
  },
  { ...replayed, before: EXITS },
);

inEachWay('a test whose name changes is not found', replayed, async ({ runner }) => {
  const source = "test('at ' + process.pid, () => expect.death(() => process.exit(1)));";
  const run = await runUnder(runner, source, { hasAddon: false });
  assert.match([...run.failures.values()][0], /never run: .* no test or suite of that name/);
});

const LATE = 'await sleep(30 * (4 - code)); await exits(code); log(code);';
const sawBoth = (run) => assert.deepEqual(new Set(run.log), new Set(['2', '3']));
passes(
  'concurrent tests',
  { ...replayed, runners: ['vitest', 'jest'] },
  `for (const code of [2, 3]) test.concurrent('code ' + code, async () => { ${LATE} });`,
  sawBoth,
);
passes(
  'concurrent tests',
  { ...replayed, runners: ['node'] },
  `describe('all', { concurrency: 2 }, () => { for (const code of [2, 3]) test('same', async () => { ${LATE} }); });`,
  sawBoth,
);
passes(
  'subtests, and a promise from the load',
  { ...replayed, runners: ['node'] },
  `const ready = sleep(20);
  test('outer', async (t) => { await ready; await exits(1); let code = 1;
    for (const name of ['a', 'a']) await t.test(name, () => exits(++code).then(() => log(code))); });`,
  sawBoth,
);

inEachWay('a hook of concurrent tests is refused', { ...replayed, runners: ['vitest'] }, async () => {
  const source = `${EXITS} beforeEach(() => exits(2)); test.concurrent('a', () => {}); test.concurrent('b', () => {});`;
  const run = await runUnder('vitest', source, { hasAddon: false });
  assert.match(run.failures.get('a'), /Nor can the test be replayed, since vitest does not tell/);
});

const SECOND_TRY = `async () => { log('try'); const isFirst = fs.readFileSync(process.env.LOG, 'utf8') === 'try\\n';
  if (isFirst) { await expect.death(command('false')); throw new Error('first try'); } await exits(2); }`;
for (const [runner, setUp, args] of [
  ['vitest', '', ['--retry=1']],
  ['mocha', '', ['--retries=1']],
  ['jest', 'jest.retryTimes(1);', []],
])
  passes('a second try', { ...replayed, runners: [runner], args }, `${setUp} test('flaky', ${SECOND_TRY});`);

passes(
  'shuffled twins',
  { ...replayed, runners: ['jest'], args: ['--randomize', '--seed=3'] },
  "for (const code of [2, 3, 4]) describe('same', () => { test('same', () => exits(code)); });",
);

const MOCKED =
  "await expect.death(async () => { console.error((await load('node:os')).hostname()); process.exit(1); }, /^mocked/)";
passes(
  'module mocks and provided values',
  {
    runners: ['vitest'],
    files: {
      'vitest.config.mjs': 'export default { test: { provide: { code: 6 } }, define: { DEFINED: 7 } };',
    },
  },
  `import { inject } from 'vitest'; vi.mock('node:os', () => ({ hostname: () => 'mocked' })); const load = () => import('node:os');
  await exits(2);
  test('mocked', async ({ annotate }) => { await annotate('note'); ${MOCKED}; await exits(inject('code') + DEFINED); });`,
);
passes(
  'module mocks, and modules that are reset',
  { runners: ['jest'] },
  `jest.mock('node:os', () => ({ hostname: () => 'mocked' })); const load = require;
  test('mocked', async () => { ${MOCKED}; jest.resetModules(); await require('deathtest').assert.exit(() => process.exit(4), exitedWithCode(4)); });`,
);

passes(
  "mocha's set-up",
  {
    ...replayed,
    runners: ['mocha'],
    args: ['--require=./plugin.cjs', 'hooks.cjs', 'helper.cjs', 'other.cjs'],
    files: {
      'plugin.cjs': `exports.mochaHooks = { beforeEach() { globalThis.a = 1; } };
        exports.mochaGlobalSetup = () => { process.env.B = '2'; require('fs').appendFileSync(process.env.LOG, 'global\\n'); };`,
      'hooks.cjs': "before(() => { globalThis.c = 4; }); it('other', () => {});",
      'helper.cjs': 'globalThis.d = 8;',
      'other.cjs': "require('fs').appendFileSync(process.env.LOG, 'loaded\\n'); it('other', () => {});",
    },
  },
  "test('sums', () => expect.exit(() => process.exit(a + +process.env.B + c + d), exitedWithCode(15)));",
  (run) => assert.deepEqual(run.log, ['loaded', 'global']),
);

inEachWay('a replay writes no snapshot', { ...replayed, runners: ['vitest', 'jest'] }, async ({ runner }) => {
  const run = await runUnder(
    runner,
    `${EXITS} test('new', async () => { theirs(isReplay()).toMatchSnapshot(); await exits(2); if (!isReplay()) await exits(3); });
    afterAll(() => log(fs.existsSync('__snapshots__')));`,
    { hasAddon: false },
  );
  assert.match(run.failures.get('new'), /Death test: .*\n.*ran to the end/);
  assert.equal(run.log.at(-1), 'false');
  assert.match(run.folder.read(`__snapshots__/${run.file}.snap`), /= `false`/);
});

// The replay takes longer to start than the test may run.
inEachWay("a replay's start and the test's timeout", replayed, async ({ runner }) => {
  const options = runner === 'node' ? '{ timeout: 1500 },' : '';
  const run = await runUnder(
    runner,
    `${EXITS} if (isReplay()) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2000);
    test('slow start', ${options} () => exits(2));`,
    { hasAddon: false, timeout: 1500 },
  );
  if (runner !== 'vitest' || RELEASES === 'newest') return assertPassed(run, 1);
  assert.match(
    run.failures.get('slow start'),
    /did not reach the statement by then.\n.*timeout of 1500 ms .* Raise that/,
  );
});

inEachWay(
  'a statement does not outlive a runner that is killed',
  { runners: ['mocha', 'node'] },
  async (way) => {
    const { folder, launch } = guestProject(
      way.runner,
      "test('spins', () => expect.death(() => { log(process.ppid + ' ' + process.pid); for (;;); }));",
      { hasAddon: way.hasAddon },
    );
    const { ended } = launch();
    await until(() => folder.read('log').endsWith('\n'), 'the statement to start');
    const [parent, child] = folder.read('log').split(' ').map(Number);
    assert.ok(parent > 1);
    process.kill(parent, 'SIGKILL');
    await ended;
    await until(() => !isRunning(child), 'the statement to end');
  },
);

test('under no runner that we know, a function needs a fork', async () => {
  const folder = project({
    'plain.cjs': "require('deathtest').assert.death(() => process.exit(1)).then(() => console.log('died'));",
  });
  install(folder, { hasAddon: false });
  const { code, stderr } = await start(process.execPath, ['plain.cjs'], { cwd: folder.root }).ended;
  assert.equal(code, 1);
  assert.match(stderr, /Nor can the test be replayed, since deathtest can do that only under vitest, jest/);
});

test('a flag that runs the tests in place of the replay starts no further one', async () => {
  const folder = project({
    'T.cjs':
      "require('fs').appendFileSync('log', 'x'); require('node:test').test('a', () => require('deathtest').assert.death(() => process.exit(1)));",
  });
  install(folder, { hasAddon: false });
  const { code, output } = await start(process.execPath, ['--eval', "require('./T.cjs')"], {
    cwd: folder.root,
  }).ended;
  assert.equal(code, 1);
  assert.match(output, /have run the tests in place of a replay/);
  assert.equal(folder.read('log'), 'xx');
});

/** Takes a private part away from deathtest, as a later release of the runner might. */
const REMOVALS = {
  vitest: [
    'Object.assign(globalThis.__vitest_worker__.ctx, { files: undefined });',
    /version of vitest has no worker's state/,
  ],
  jest: [
    `Object.keys(require('node:vm').runInThisContext('process').mainModule.constructor._cache).filter((file) => file.includes('/jest-runner/'))
      .forEach((file) => delete require('node:vm').runInThisContext('process').mainModule.constructor._cache[file]);`,
    /version of jest has no jest-runner/,
  ],
};
for (const [runner, [removal, words]] of Object.entries(REMOVALS)) {
  const rows = { forks: ['await exits(2);'], replays: ["await exits(2, { style: 'threadsafe' });", words] };
  guestTable('a version that we do not know', rows, {
    runners: [runner],
    addons: [true],
    before: `${EXITS} ${removal}`,
  });
}

inEachWay('a replay leaves no file behind', replayed, async ({ runner }) => {
  const tmp = project().path('node_modules');
  const run = await runUnder(runner, `${EXITS} test('a', () => exits(2));`, {
    hasAddon: false,
    env: { TMPDIR: tmp },
  });
  assertPassed(run, 1);
  assert.deepEqual(
    readdirSync(tmp).filter((name) => name.startsWith('deathtest-')),
    [],
  );
});

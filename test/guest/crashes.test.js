// Under the plug-in for vitest and our runner for jest, a crash fails one named test, and the rest run once each.
import assert from 'node:assert/strict';
import { assertFailed, inEachIsolation, vitestConfig } from './isolated.js';
import { RELEASES } from './support.js';

/** Title → [body, its failure]. */
const ENDS = {
  segfault: [
    "console.log('logged'); fs.writeSync(2, 'written\\n'); die();",
    /killed by SIGSEGV during the test body.\nIts last output:\n(.*console\.log\n)?.* logged\n(.*\n)*.* written/,
  ],
  abort: ['process.abort();', /killed by SIGABRT during the test body/],
  killed: ["await sleep(1); die('SIGKILL');", /killed by SIGKILL during the test body\.(?!\nIts last)/],
  exits: ['real.reallyExit(0);', /exited with code 0 during the test body/],
  spins: ['for (;;);', /blocked its event loop for over \d+ ms during the test body, and was killed/],
  memory: [
    'const kept = []; for (;;) kept.push(new Array(1e6).fill(1));',
    /killed by SIGABRT during the test body[\s\S]*heap out of memory/,
  ],
};

inEachIsolation('each way to die', async (run, runner) => {
  const tests = Object.entries(ENDS).map(
    ([
      title,
      [body],
    ]) => `test('${title}', async () => { log('${title}'); ${body} }, ${title === 'spins' ? 300 : 60_000});
      test('after ${title}', () => { console.log('between'); fs.writeSync(2, 'between\\n'); log('after ${title}'); });`,
  );
  const result = await run(
    `test('fails', () => { log('fails'); theirs(1).toBe(2); });\n${tests.join('\n')}`,
    {
      ...(runner === 'jest'
        ? { nodeArgs: ['--max-old-space-size=150'] }
        : { files: { 'vitest.config.mjs': vitestConfig("{ execArgv: ['--max-old-space-size=150'] }") } }),
    },
  );
  const titles = Object.keys(ENDS);
  assertFailed(result, [
    'fails failed',
    ...titles.flatMap((title) => [`${title} failed`, `after ${title} passed`]),
  ]);
  assert.deepEqual(result.log, ['fails', ...titles.flatMap((title) => [title, `after ${title}`])]);
  for (const [title, [, failure]] of Object.entries(ENDS)) {
    assert.match(result.failures.get(title), failure);
    assert.doesNotMatch(result.failures.get(title), /between|\] +logged[\s\S]*\] +logged/);
  }
  assert.match(result.failures.get('fails'), /[eE]xpected:? (1 to be )?2[\s\S]*T\.test\.\w+:3:/);
  assert.equal(result.output.match(/^ *between$/gm).length, 2 * titles.length, 'no output is lost');
});

inEachIsolation('a crash in each kind of hook', async (run, runner) => {
  const result = await run(
    `describe('done', () => { beforeAll(() => log('set up')); afterAll(() => log('torn down')); test('a', () => {}); });
    describe('before each', () => { beforeEach(() => once('b') ? die() : undefined); test('b', () => {}); test('c', () => {}); });
    describe('after each', () => { afterEach(() => die()); test('d', () => {}); });
    describe('before all', () => { beforeAll(() => die()); afterAll(() => log('cleaned')); test('e', () => log('e')); });
    describe('after all', () => { beforeAll(() => log('once')); afterAll(() => die()); test('f', () => log('f')); });
    test('g', () => {}); test.skip('h', () => {});`,
  );
  const afterFailedSetUp = runner === 'jest' ? 'e failed' : 'e skipped';
  assertFailed(result, [
    'a passed',
    'b failed',
    'c passed',
    'd failed',
    afterFailedSetUp,
    'f passed',
    'g passed',
    'h skipped',
  ]);
  assert.deepEqual(result.log, ['set up', 'torn down', 'cleaned', 'once', 'f']);
  assert.match(result.failures.get('b'), /SIGSEGV during a beforeEach hook/);
  assert.match(result.failures.get('d'), /SIGSEGV during an afterEach hook/);
  assert.match(result.output, /SIGSEGV during a beforeAll hook/);
  assert.match(result.output, /SIGSEGV during an afterAll hook/);
});

inEachIsolation("a crash in the file's last hook fails it, though every test has passed", async (run) => {
  const result = await run("test('a', () => {}); afterAll(() => real.reallyExit(0));");
  assertFailed(result, ['a passed']);
  assert.match(result.output, /exited with code 0 during an afterAll hook/);
});

for (const [end, words] of [
  ["console.log('loading'); die();", /killed by SIGSEGV during the file's load[\s\S]*\] loading/],
  ['for (;;);', /blocked its event loop for over 3000 ms during the file's load/],
])
  inEachIsolation(`a load that ends by ${end}`, async (run, runner) => {
    const header = runner === 'vitest' ? "import { test } from 'vitest';" : '';
    const result = await run(`test('a', () => {}); ${end}`, {
      files: { 'other.test.js': `${header} test('other', () => {});` },
      args: ['other.test.js'],
    });
    assertFailed(result, ['other passed']);
    assert.match(result.output, words);
  });

const RETRIES = { vitest: ['', { args: ['--retry=2'] }], jest: ['jest.retryTimes(2);', {}] };

inEachIsolation('a crash uses up one try', async (run, runner) => {
  const [setUp, options] = RETRIES[runner];
  const result = await run(
    `${setUp} test('flaky', () => { log('flaky'); if (once('1')) throw new Error('first'); if (once('2')) die(); });
    test('always', () => { log('always'); die(); }); test('last', () => log('last'));`,
    options,
  );
  assertFailed(result, ['flaky passed', 'always failed', 'last passed']);
  assert.deepEqual(result.log.toSorted(), [...Array(3).fill('always'), ...Array(3).fill('flaky'), 'last']);
});

inEachIsolation('a crash that passes on its second try hides no earlier failure', async (run, runner) => {
  const [setUp, options] = RETRIES[runner];
  const flaky = "test('flaky', () => { if (once('1')) die(); });";
  assert.equal((await run(`${setUp} ${flaky}`, options)).code, 0);
  const hook = await run(
    `${setUp} describe('s', () => { test('a', () => {}); afterAll(() => { throw new Error('tear-down'); }); }); ${flaky}`,
    options,
  );
  assertFailed(hook, ['a passed', 'flaky passed']);
  assert.match(hook.output, /tear-down/);
  const renamed = await run(`${setUp} test('at ' + process.pid, () => {}); ${flaky}`, options);
  assert.equal(renamed.code, 1);
  assert.match(renamed.output, /SIGSEGV[\s\S]*defined other tests than before/);
});

inEachIsolation('a test that is expected to fail does not pass by crashing', async (run, runner) => {
  const result = await run(`test.${runner === 'jest' ? 'failing' : 'fails'}('a', () => die());`);
  assertFailed(result, ['a failed']);
});

inEachIsolation('concurrent tests run again one at a time, to find the culprit', async (run) => {
  const both = (crash) =>
    `test.concurrent('slow', () => sleep(200)); test.concurrent('crashes', async () => { await sleep(20); ${crash}; });`;
  assertFailed(await run(both('die()')), ['slow passed', 'crashes failed']);
  const unexplained = await run(both("if (once('1')) die()"));
  assertFailed(unexplained, ['slow passed', 'crashes passed']);
  assert.match(unexplained.output, /side by side: "slow", "crashes"[\s\S]*None of them crashed/);
});

inEachIsolation('a test may block for as long as its runner allows', async (run, runner) => {
  const timeout = runner === 'jest' ? 100 : 0;
  const result = await run(
    `test('slow', () => void Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1600), ${timeout});`,
    { env: { DEATHTEST_SPIN_LIMIT: runner === 'jest' ? '20000' : '5000' }, timeout: 100 },
  );
  assert.deepEqual([result.statuses, result.code], [['slow passed'], 0], result.output);
});

inEachIsolation(
  'snapshots from before a crash are saved, and those of the test that crashed are kept',
  async (run, runner) => {
    const source = `const { VALUE, CRASH } = process.env;
    test('before', () => { theirs(VALUE).toMatchSnapshot(); theirs(VALUE).toMatchSnapshot(); });
    test('inline', () => { theirs(VALUE).toMatchInlineSnapshot(); });
    test('crashes', () => { if (CRASH) die(); theirs(VALUE).toMatchSnapshot(); });
    test('after', () => { theirs(VALUE).toMatchSnapshot(); });
    if (!CRASH) test('obsolete', () => { theirs(VALUE).toMatchSnapshot(); });`;
    const first = await run(source, { env: { VALUE: 'old' } });
    const path = `__snapshots__/${first.file}.snap`;
    const second = await run(source, {
      env: { VALUE: 'new', CRASH: '1' },
      args: ['-u'],
      files: { [path]: first.folder.read(path) },
    });
    assertFailed(second, ['before passed', 'inline passed', 'crashes failed', 'after passed']);
    const entries = [...second.folder.read(path).matchAll(/exports\[`(.*)`\] = `"(.*)"`/g)].map(
      ([, key, value]) => `${key} ${value}`,
    );
    // vitest 4 keeps every obsolete snapshot of a file in which it has skipped a test.
    const obsolete = runner === 'vitest' && RELEASES === 'previous' ? ['obsolete 1 old'] : [];
    assert.deepEqual(entries, ['after 1 new', 'before 1 new', 'before 2 new', 'crashes 1 old', ...obsolete]);
    assert.match(second.folder.read(second.file), /toMatchInlineSnapshot\(`"new"`\)/);
  },
);

inEachIsolation('it says when coverage was lost', async (run) => {
  const options = { args: ['--coverage'] };
  assert.match(
    (await run("test('a', () => die());", options)).output,
    /what T\.test\.\w+ had covered .* is lost/,
  );
  assert.doesNotMatch((await run("test('a', () => {});", options)).output, /is lost/);
});

const HEARD = {
  vitest: `export default class { onTestCaseResult(test) { console.log('heard', test.name, test.result().state); }
    onTestModuleQueued() { console.log('heard queued'); } onTestModuleEnd(module) { console.log('heard end', module.state()); } }`,
  jest: `export default class { onTestCaseResult(_, test) { console.log('heard', test.title, test.status); }
    onTestFileStart() { console.log('heard queued'); } onTestFileResult(_, file) { console.log('heard end', file.numFailingTests ? 'failed' : 'passed'); } }`,
};

inEachIsolation('a reporter hears of each test once', async (run, runner) => {
  const result = await run(
    "test('a', () => {}); test('b', () => sleep(300)); test('c', () => {}); test('d', () => die()); test('e', () => die());",
    {
      files: { 'heard.mjs': HEARD[runner] },
      args: [runner === 'jest' ? '--reporters=./heard.mjs' : '--reporter=./heard.mjs'],
    },
  );
  const heard = ['queued', 'a passed', 'b passed', 'c passed', 'd failed', 'e failed', 'end failed'];
  assert.deepEqual(result.output.match(/(?<=^heard ).*/gm), heard);
});

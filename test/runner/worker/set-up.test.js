// What tests take over from the file's set-up and from the run: signal handlers, generators, a worker id, Node's flags.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from '../../support/project.js';
import { recordedProject, STYLES, testFile, verdictTable, WAYS } from '../../support/verdicts.js';

verdictTable(
  'a statement that signals itself',
  {
    handler_from_load: [
      "() => expect.exit(() => process.kill(process.pid, 'SIGTERM'), exitedWithCode(3), 'draining')",
      'passed',
    ],
    handler_from_beforeAll: [
      "() => expect.exit(() => process.kill(process.pid, 'SIGINT'), exitedWithCode(4))",
      'passed',
    ],
    handler_that_does_not_exit: [
      "() => expect.death(() => process.kill(process.pid, 'SIGUSR2'))",
      'failed',
      /failed to die/,
    ],
    no_signal: ['() => expect.death(() => {})', 'failed', /failed to die/],
  },
  {
    modes: WAYS,
    before: `process.on('SIGTERM', async () => { console.error('draining'); await sleep(10); process.exit(3); });
      process.on('SIGUSR2', () => {});
      beforeAll(() => process.once('SIGINT', () => process.exit(4)));`,
  },
);

/** Each test stores a row under a key from the generator, in a table that outlives the processes. */
const uniqueKeys = (seed) =>
  recordedProject({
    'T.test.cjs': testFile(`let next = ${seed};
      test('clears', () => { fs.rmSync('table', { recursive: true, force: true }); fs.mkdirSync('table'); });
      for (const name of ['a', 'b']) test(name, () => fs.writeFileSync('table/' + next++, '', { flag: 'wx' }));`),
  });

test('--diagnose names a generator that forks share, and the remedy works', async () => {
  const folder = uniqueKeys("require('crypto').randomInt(2 ** 40)");
  const { statuses, notices } = await folder.run(['--diagnose']);
  assert.deepEqual(statuses, ['T.clears passed', 'T.a passed', 'T.b failed']);
  assert.match(
    notices[0].message,
    /T\.b fails in the fast style and passes in the threadsafe one.*generator.*style: 'threadsafe'/,
  );
  assert.equal((await folder.run(['--style=threadsafe'])).code, 0);
});

test('--diagnose names a generator with a fixed seed, and the remedy works', async () => {
  const folder = recordedProject({
    'T.test.cjs': testFile(`let next = 1;
      test('a', () => fs.writeFileSync('taken', String(next++)));
      test('b', () => { expect.ne(String(next++), fs.readFileSync('taken', 'utf8')); fs.writeFileSync('taken', ''); });`),
  });
  const { statuses, notices } = await folder.run(['--diagnose']);
  assert.deepEqual(statuses, ['T.a passed', 'T.b failed']);
  assert.match(notices[0].message, /fixed seed.*isolation: 'file'/);
  assert.equal((await folder.run(['--isolation=file'])).code, 0);
});

for (const style of STYLES) {
  test(`no two files have one worker id at once (${style})`, async () => {
    const file = testFile(`const id = process.env.DEATHTEST_WORKER_ID;
      for (const name of ['a', 'b']) test(name, async () => {
        expect.eq([currentTest().workerId, globalThis.preloadedId], [Number(id), id]);
        fs.mkdirSync('lock' + id); log(id);
        while (new Set(fs.readFileSync('log', 'utf8').trim().split('\\n')).size < 3) await sleep(5);
        fs.rmdirSync('lock' + id);
      });`);
    const folder = recordedProject({
      'id.cjs': 'globalThis.preloadedId = process.env.DEATHTEST_WORKER_ID;',
      ...Object.fromEntries([1, 2, 3, 4, 5].map((number) => [`T${number}.test.cjs`, file])),
    });
    const run = await folder.run(['--jobs=3', `--style=${style}`, '--preload=./id.cjs'], {
      env: { DEATHTEST_WORKER_ID: '9' },
    });
    assert.deepEqual([run.code, run.results.length], [0, 10], run.output);
    assert.deepEqual([...new Set(folder.takeLog())].sort(), ['1', '2', '3']);
  });

  test(`--node-arg adds to nodeArgs, and reaches tests and statements (${style})`, async () => {
    const folder = recordedProject(
      {
        'package.json': '{ "imports": { "#mode": { "testing": "./testing.cjs", "default": "./real.cjs" } } }',
        'testing.cjs': "module.exports = 'testing';",
        'real.cjs': "module.exports = 'real';",
        'T.test.cjs':
          testFile(`test('gc', () => expect.exit(() => { gc(); process.exit(5); }, exitedWithCode(5)));
          test('condition', () => expect.eq(require('#mode'), 'testing'));
          test('fails', () => expect.true(false));`),
      },
      "nodeArgs: ['--expose-gc']",
    );
    const run = await folder.run([`--style=${style}`, '--node-arg=--conditions=testing']);
    assert.deepEqual(run.statuses, ['T.gc passed', 'T.condition passed', 'T.fails failed'], run.output);
    assert.match(run.stdout, /npx deathtest .*--node-arg=--conditions=testing/);
  });
}

test('a --node-arg that cannot work is refused before any test runs', async () => {
  const folder = project({ 'T.test.cjs': testFile("test('a', () => {});") });
  for (const [flag, error] of Object.entries({
    '--expose-gcc': /Node does not take --expose-gcc.*bad option/,
    'expose-gc': /must be one of Node's flags/,
    '--inspect': /has its own --inspect-brk/,
  })) {
    const { code, stdout, stderr } = await folder.run([`--node-arg=${flag}`]);
    assert.deepEqual([code, stdout], [2, '']);
    assert.match(stderr, error);
  }
});

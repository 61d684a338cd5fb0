// The plug-in for vitest and our runner for jest: what stays as the runner has it, what is refused, and what is left behind.
import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { isRunning } from '../support/processes.js';
import { repository, temporaryFolder } from '../support/project.js';
import { until } from '../support/verdicts.js';
import { assertFailed, HELPERS, inEachIsolation, isolatedOptions, vitestConfig } from './isolated.js';
import { guestProject, inEachWay } from './support.js';

const onlyVitest = { runners: ['vitest'] };
const warmVitest = { ...onlyVitest, addons: [true] };
const IMPORTS = "import { appendFileSync } from 'node:fs'; import { test, expect } from 'vitest';";
const withConfig = (settings, options, files) => ({
  files: { 'vitest.config.mjs': vitestConfig(settings, options), ...files },
});

inEachIsolation('the matchers are there, and work in both styles', async (run, runner, hasAddon) => {
  const result = await run(
    `test('dies', async () => { log('dies'); await theirs(() => { console.error('bad'); process.exit(2); }).toExit(2, /^bad\\n$/); });
    test('replayed', () => theirs(() => process.abort()).toExit('SIGABRT', { style: 'threadsafe' }));
    test('survives', () => theirs(() => {}).toDie());`,
  );
  assertFailed(result, ['dies passed', 'replayed passed', 'survives failed']);
  assert.match(result.failures.get('survives'), /failed to die/);
  if (runner === 'vitest') assert.equal(result.log.length, hasAddon ? 1 : 2, 'a warm fork can fork in turn');
});

inEachIsolation('a mocked file system does not reach our journal', async (run) => {
  const result = await run(
    `const mockFs = require('${repository}/node_modules/mock-fs');
    describe('mocked', () => { beforeAll(() => void mockFs({ a: 'text' })); afterAll(() => mockFs.restore());
      test('reads', async () => { await sleep(300); theirs(fs.readFileSync('a', 'utf8')).toBe('text'); }); test('dies', () => die()); });
    test('last', () => {});`,
  );
  assertFailed(result, ['reads passed', 'dies failed', 'last passed']);
});

const SEES = `${IMPORTS} import { randomUUID } from 'node:crypto'; import { runInNewContext } from 'node:vm';
  test('sees', () => {
    const random = [Math.random(), randomUUID(), runInNewContext('Math.random()')];
    const left = [globalThis.left, process.env.LEFT, document.body.innerHTML, Element.prototype.left];
    appendFileSync(process.env.LOG, JSON.stringify({ pid: process.pid, parent: process.ppid, random, left }) + '\\n');
    globalThis.left = process.env.LEFT = document.body.innerHTML = Element.prototype.left = 'left';
    expect(typeof process.send).toBe('function');
  });`;

inEachWay('each file is a fork of one process, and shares nothing with the others', warmVitest, async () => {
  const files = Object.fromEntries([1, 2, 3, 4, 5].map((number) => [`sees${number}.test.js`, SEES]));
  const options = { ...withConfig("{ environment: 'jsdom' }", '', files), args: ['sees'] };
  const { folder, launch } = guestProject('vitest', "test('a', () => {});", options);
  const { child, ended } = launch();
  const { code, output } = await ended;
  assert.equal(code, 0, output);
  assert.doesNotMatch(output, /deathtest:/);
  const seen = folder
    .read('log')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  assert.equal(new Set(seen.map(({ pid }) => pid)).size, 5);
  assert.deepEqual(
    [...new Set(seen.map(({ parent }) => parent))].map((parent) => parent === child.pid),
    [false],
  );
  assert.equal(new Set(seen.flatMap(({ random }) => random)).size, 15);
  assert.deepEqual(
    seen.map(({ left }) => left),
    Array(5).fill([null, null, '', null]),
  );
});

inEachIsolation(
  'where a fork is unsafe it starts Node, and says why once',
  async (run, _, hasAddon) => {
    const files = {
      'first.cjs': 'globalThis.first = process.pid;',
      'b.test.js': `${IMPORTS} test('b', () => {});`,
    };
    const source = "test('a', () => theirs(globalThis.first).toBe(process.pid));";
    const settings = "{ execArgv: ['--require', './first.cjs'] }";
    const result = await run(source, { ...withConfig(settings, '', files), args: ['b.test.js'] });
    assert.equal(result.code, 0, result.output);
    const reason = hasAddon
      ? /starts a new Node process, because Node's flag --require/g
      : /because the native addon/g;
    assert.equal(result.output.match(reason).length, 1);
    assert.doesNotMatch(
      (await run(source, withConfig(settings, '{ warm: false }', files))).output,
      /deathtest:/,
    );
  },
  onlyVitest,
);

inEachIsolation(
  'projects, files that share a process, and bail',
  async (run) => {
    const crashes = `${IMPORTS} test('x', () => process.abort()); test('y', () => {});`;
    const projects = "{ projects: [{ test: { name: 'inline', include: ['T.*'] } }, 'sub'] }";
    const files = { 'sub/vitest.config.mjs': 'export default {};', 'sub/b.test.js': crashes };
    const spread = await run("test('a', () => die()); test('b', () => {});", {
      ...withConfig(projects, '', files),
      args: ['b.test'],
    });
    assertFailed({ ...spread, statuses: spread.statuses.toSorted() }, [
      'a failed',
      'b passed',
      'x failed',
      'y passed',
    ]);

    const logs = (name) => `${IMPORTS} test('${name}', () => appendFileSync(process.env.LOG, '${name}\\n'));`;
    const several = {
      'a.test.js': logs('a') + ' '.repeat(9000),
      'b.test.js': crashes + ' '.repeat(5000),
      'c.test.js': logs('c'),
    };
    const shared = await run("test('t', () => log('t'));", {
      files: several,
      args: ['.test.js', '--no-isolate', '--maxWorkers=1'],
    });
    assertFailed({ ...shared, statuses: shared.statuses.toSorted() }, [
      'a passed',
      'c passed',
      't passed',
      'x failed',
      'y passed',
    ]);
    assert.deepEqual(shared.log.toSorted(), ['a', 'c', 't']);

    const bailed = await run("test('a', () => die()); test('b', () => log('b'));", { args: ['--bail=1'] });
    assert.deepEqual([bailed.code, bailed.statuses[0], bailed.log], [1, 'a failed', []]);
  },
  onlyVitest,
);

inEachIsolation(
  'a process that dies outside any file fails the run, and a slow teardown does not',
  async (run) => {
    const environment = (body) => ({
      ...withConfig("{ environment: './env.mjs' }", '', {
        'env.mjs': `export default { name: 'own', viteEnvironment: 'ssr', setup() { ${body} } };`,
      }),
    });
    const atStart = await run("test('a', () => {});", environment('process.abort();'));
    assert.deepEqual([atStart.code, /killed by SIGABRT/.test(atStart.output)], [1, true], atStart.output);
    const atEnd = await run(
      "test('a', () => {});",
      environment('return { teardown() { process.abort(); } };'),
    );
    assert.deepEqual([atEnd.code, /killed by SIGABRT/.test(atEnd.output)], [1, true], atEnd.output);
    const slow = await run(
      "test('a', () => {});",
      environment(`return { async teardown() { await new Promise((done) => setTimeout(done, 500));
        process.getBuiltinModule('node:fs').writeFileSync('torn-down', 'yes'); } };`),
    );
    assert.deepEqual([slow.code, slow.folder.read('torn-down')], [0, 'yes'], slow.output);
  },
  onlyVitest,
);

const jestConfig = (settings) => ({
  'package.json': JSON.stringify({ jest: { runner: 'deathtest/jest', ...settings } }),
});

/** [runner, options, words]. */
const REFUSED = [
  ['vitest', { args: ['--pool=threads'] }, /cannot honour the setting pool: 'threads'/],
  ['vitest', withConfig('{}', '{ warn: true }'), /deathtest\(\) has no option "warn"/],
  [
    'vitest',
    { env: { DEATHTEST_SPIN_LIMIT: '1s' } },
    /DEATHTEST_SPIN_LIMIT must be a number of milliseconds/,
  ],
  [
    'vitest',
    withConfig("{ runner: './own.mjs' }", '', {
      'own.mjs':
        'export default class { constructor(config) { this.config = config; } importFile(file) { return this.moduleRunner.import(file); } }',
    }),
    /cannot honour the setting runner/,
  ],
  ['jest', { args: ['--detectOpenHandles'] }, /cannot honour detectOpenHandles/],
  ['jest', { args: ['--workerThreads'] }, /cannot honour workerThreads/],
  [
    'jest',
    { files: { ...jestConfig({ testRunner: './own.js' }), 'own.js': '' } },
    /cannot honour testRunner/,
  ],
];
for (const [runner, options, words] of REFUSED)
  inEachWay(`refused: ${words.source}`, { runners: [runner], addons: [true] }, async () => {
    const { code, output } = await guestProject(
      runner,
      "test('a', () => {});",
      isolatedOptions(runner, options),
    ).launch().ended;
    assert.equal(code, 1, output);
    assert.match(output, words);
  });

inEachWay('a plug-in that reaches no project says so', warmVitest, async () => {
  const files = {
    'sub/vitest.config.mjs': 'export default {};',
    'sub/T.test.mts': `${IMPORTS} test('b', () => {});`,
  };
  const { output } = await guestProject('vitest', '', withConfig("{ projects: ['sub'] }", '', files)).launch()
    .ended;
  assert.match(output, /the plug-in was in none of the projects/);
});

inEachIsolation(
  "jest's files never run in its own process, and keep their worker's id",
  async (run) => {
    const file =
      "test('a', async () => { await new Promise((done) => setTimeout(done, 300)); require('fs').appendFileSync(process.env.LOG, process.env.JEST_WORKER_ID + ' ' + process.pid + ' ' + process.ppid + '\\n'); });";
    const files = { 'a.test.js': file, 'b.test.js': file, 'c.test.js': file };
    const idsWith = async (...args) => {
      const result = await run(
        "test('t', () => { const a = { big: 1n }; a.a = a; theirs(a).toEqual({}); });",
        { files, args: ['test.js', ...args] },
      );
      assert.match(result.output, /1 failed, 3 passed/);
      return [0, 1].map((column) => new Set(result.log.map((line) => line.split(' ')[column])).size);
    };
    assert.deepEqual(await idsWith('--runInBand'), [1, 1]);
    assert.deepEqual(await idsWith('--maxWorkers=2'), [2, 2]);
    assert.deepEqual(await idsWith('--maxWorkers=1', '--workerIdleMemoryLimit=1KB'), [1, 3]);
  },
  { runners: ['jest'] },
);

for (const signal of ['SIGINT', 'SIGKILL', undefined])
  inEachIsolation(
    `nothing outlives a run that ends by ${signal ?? 'itself'}`,
    async (_, runner, hasAddon) => {
      const tmp = temporaryFolder();
      const { folder, launch } = guestProject(
        runner,
        `${HELPERS} test('a', () => {
        const { pid } = require('node:child_process').spawn('sleep', ['100'], { stdio: 'ignore' });
        log([process.pid, process.ppid, pid].join(' ')); ${signal ? 'for (;;);' : ''} });`,
        isolatedOptions(runner, { hasAddon, env: { TMPDIR: tmp, DEATHTEST_SPIN_LIMIT: '0' } }),
      );
      const { child, ended } = launch();
      await until(() => folder.read('log').endsWith('\n'), 'the test to start');
      if (signal) child.kill(signal);
      await ended;
      for (const pid of folder.read('log').split(' '))
        await until(() => !isRunning(pid), `process ${pid} to end`);
      await until(() => !readdirSync(tmp).some((name) => name.startsWith('deathtest-')), 'our files to go');
    },
  );

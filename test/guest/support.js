// Runs test files under other runners. node:test is always there. RUNNERS names further ones, from benchmarks/peers.
import assert from 'node:assert/strict';
import { cpSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { project, repository, start } from '../support/project.js';

const peers = join(repository, 'benchmarks/peers/node_modules');

const NODE_REPORTER = `module.exports = async function* (events) {
  const rows = [];
  for await (const { type, data } of events) {
    if (type === 'test:pass' || type === 'test:fail') rows.push([data.name, data.details.error && (data.details.error.cause?.stack ?? 'failed')]);
  }
  yield JSON.stringify(rows);
};`;

const fromJest = ({ testResults }) =>
  testResults.flatMap(({ assertionResults }) =>
    assertionResults.map(({ title, status, failureMessages }) => [
      title,
      status !== 'passed' && `${failureMessages}`,
    ]),
  );

/** `header` defines `test`, and `fakeTime` and `realTime` to turn the runner's fake timers on and off. */
const ALL = {
  node: {
    file: 'T.test.cjs',
    header: `const { test, mock: tracker } = require('node:test');
      const fakeTime = () => tracker.timers.enable(), realTime = () => tracker.timers.reset();
      const withDone = (name, body) => test(name, (_, done) => body(done));`,
    args: [
      '--test',
      '--test-reporter=spec',
      '--test-reporter-destination=stdout',
      '--test-reporter=./reporter.cjs',
      '--test-reporter-destination=results.json',
    ],
    read: (rows) => rows,
  },
  mocha: {
    file: 'T.test.cjs',
    header: `const test = it, withDone = it; let clock;
      const fakeTime = () => { clock = require('${peers}/@sinonjs/fake-timers').install(); }, realTime = () => clock.uninstall();`,
    args: [
      `${peers}/mocha/bin/mocha.js`,
      '--timeout=100000',
      '--reporter=json',
      '--reporter-option=output=results.json',
    ],
    read: ({ tests }) => tests.map(({ title, err }) => [title, err.stack]),
  },
  vitest: {
    file: 'T.test.mts',
    header: `import { test, vi } from 'vitest'; import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);
      const fakeTime = () => vi.useFakeTimers(), realTime = () => vi.useRealTimers();
      const withDone = (name: string, body) => test(name, () => new Promise(body));`,
    args: [
      `${peers}/vitest/vitest.mjs`,
      'run',
      '--testTimeout=100000',
      '--reporter=default',
      '--reporter=json',
      '--outputFile=results.json',
    ],
    read: fromJest,
  },
  jest: {
    file: 'T.test.cjs',
    header:
      'const fakeTime = () => jest.useFakeTimers(), realTime = () => jest.useRealTimers(), withDone = test;',
    args: [
      `${peers}/jest/bin/jest.js`,
      '--testTimeout=100000',
      '--json',
      '--outputFile=results.json',
      '--no-watchman',
      '--cacheDirectory=node_modules/.cache',
      '--testRegex=test.cjs$',
    ],
    read: fromJest,
  },
};

export const RUNNERS = (process.env.RUNNERS ?? 'node').split(',');
export const withRunner = (name) => ({ skip: !RUNNERS.includes(name) && `RUNNERS does not name ${name}` });

const NAMES = '{ expect, assert, command, exitedWithCode, killedBySignal }';
const HELPERS = `const fs = require('node:fs'); const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
  const log = (line) => fs.appendFileSync(process.env.LOG, line + '\\n');`;

/** A copy, as an install leaves it. Runners compile a linked package as if it were the user's code. */
function install(folder) {
  rmSync(folder.path('node_modules/deathtest'));
  for (const name of ['package.json', 'dist', 'prebuilds'])
    cpSync(join(repository, name), folder.path(`node_modules/deathtest/${name}`), { recursive: true });
  symlinkSync(join(repository, 'node_modules'), folder.path('node_modules/deathtest/node_modules'));
  symlinkSync(join(peers, 'vitest'), folder.path('node_modules/vitest'));
}

/** `source` starts on line 2. `failures` has each test's stack, or a false value if it passed. */
export async function runUnder(name, source, { args = [], nodeArgs = [], files, prepare, env } = {}) {
  const runner = ALL[name];
  const imports = ['deathtest', 'deathtest/matchers', 'deathtest/mock'].map((path, index) => {
    const names = [NAMES, 'matchers', 'mocks'][index];
    if (name !== 'vitest') return `const ${names} = require('${path}');`;
    return `import ${index > 0 ? '* as ' : ''}${names} from '${path}';`;
  });
  const firstLine = [runner.header, ...imports, HELPERS].join(' ').replaceAll('\n', ' ');
  const folder = project({
    'package.json': '{}',
    'reporter.cjs': NODE_REPORTER,
    'results.json': '',
    log: '',
    [runner.file]: `${firstLine}\n${source}`,
    ...files,
  });
  install(folder);
  prepare?.(folder);
  const run = await start(process.execPath, [...nodeArgs, ...runner.args, runner.file, ...args], {
    cwd: folder.root,
    env: { LOG: folder.path('log'), NO_COLOR: '1', ...env },
  }).ended;
  assert.ok(run.signal === null && folder.read('results.json'), run.output);
  const failures = new Map(runner.read(JSON.parse(folder.read('results.json'))));
  return { ...run, failures, file: runner.file, log: folder.read('log').split('\n').filter(Boolean) };
}

/** Each row is `name: [body, failure?]`, on one line. Without a RegExp for its failure, it has to pass. */
export function guestTable(title, rows, { before = '', runners = RUNNERS, ...options } = {}) {
  const entries = Object.entries(rows);
  const tests = entries.map(
    ([name, [body]]) => `test('${name}', async () => { log('${name}'); ${body.replaceAll('\n', ' ')} });`,
  );
  for (const runner of runners.filter((name) => RUNNERS.includes(name))) {
    test(`${title} (${[runner, ...(options.args ?? [])].join(' ')})`, async (t) => {
      const run = await runUnder(runner, `${before.replaceAll('\n', ' ')}\n${tests.join('\n')}`, options);
      for (const [index, [name, [, wanted]]] of entries.entries()) {
        await t.test(name, () => {
          assert.ok(run.failures.has(name), run.output);
          if (!wanted) return assert.ok(!run.failures.get(name), run.failures.get(name));
          assert.match(run.failures.get(name) || 'passed', wanted);
          assert.match(run.failures.get(name), new RegExp(`\\n\\s+at .*${run.file}:${index + 3}:\\d+`));
        });
      }
      assert.deepEqual(run.log, Object.keys(rows), 'each test runs once, and none in a child');
      assert.equal(
        run.code !== 0,
        entries.some(([, [, wanted]]) => wanted !== undefined),
        run.output,
      );
      assert.doesNotMatch(run.output, /Unhandled|source ?map|did not exit|SyntaxError/i);
    });
  }
}

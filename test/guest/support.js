// Runs test files under other runners. node:test is always there. RUNNERS names further ones, from packages/RELEASES.
import assert from 'node:assert/strict';
import { cpSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { stripVTControlCharacters } from 'node:util';
import { project, repository, start } from '../support/project.js';

/** The newest vitest needs Node 22. */
export const RELEASES = process.env.RELEASES ?? (process.version.startsWith('v20.') ? 'previous' : 'newest');
export const peers = join(repository, 'test/guest/packages', RELEASES, 'node_modules');
const LINKED =
  'vitest @vitest jest @jest @types expect ts-jest typescript jest-environment-jsdom jsdom signal-exit sharp';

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

/** `header` defines `test`, `describe`, the hooks, `theirs` for the runner's own `expect`, and `fakeTime` and `realTime` to turn the runner's fake timers on and off. */
const ALL = {
  node: {
    file: 'T.test.cjs',
    header: `const { test, describe, before: beforeAll, after: afterAll, beforeEach, afterEach, mock: tracker } = require('node:test');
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
    header: `const test = it, withDone = it, beforeAll = before, afterAll = after; let clock;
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
    header: `import { test, describe, beforeAll, afterAll, beforeEach, afterEach, vi, expect as theirs } from 'vitest'; import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);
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
    // jest compiles a .js file, which moves its lines.
    file: 'T.test.js',
    header:
      'const fakeTime = () => jest.useFakeTimers(), realTime = () => jest.useRealTimers(), withDone = test, theirs = globalThis.expect;',
    args: [
      `${peers}/jest/bin/jest.js`,
      '--testTimeout=100000',
      '--json',
      '--outputFile=results.json',
      '--no-watchman',
      '--cacheDirectory=node_modules/.cache',
      '--testRegex=test.[a-z]+$',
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
export function install(folder, { hasAddon = true } = {}) {
  rmSync(folder.path('node_modules/deathtest'));
  const filter = (path) => !/\.cache$|typescript\.cjs$/.test(path);
  for (const name of ['package.json', 'dist', ...(hasAddon ? ['prebuilds'] : [])])
    cpSync(join(repository, name), folder.path(`node_modules/deathtest/${name}`), {
      recursive: true,
      filter,
    });
  symlinkSync(join(repository, 'node_modules'), folder.path('node_modules/deathtest/node_modules'));
  for (const name of LINKED.split(' ')) symlinkSync(join(peers, name), folder.path(`node_modules/${name}`));
}

/** A project with one test file, in which `source` starts on line 2. */
export function guestProject(name, source, options = {}) {
  const { args = [], nodeArgs = [], files, prepare, env, hasAddon, file = ALL[name].file, timeout } = options;
  const runner = ALL[name];
  const imports = ['deathtest', 'deathtest/matchers', 'deathtest/mock', 'deathtest/expect'].map(
    (path, index) => {
      const names = [NAMES, 'matchers', 'mocks', '{ deathMatchers }'][index];
      if (name !== 'vitest') return `const ${names} = require('${path}');`;
      return `import ${names.startsWith('{') ? '' : '* as '}${names} from '${path}';`;
    },
  );
  const firstLine = [runner.header, ...imports, HELPERS].join(' ').replaceAll('\n', ' ');
  const folder = project({
    'package.json': '{}',
    'reporter.cjs': NODE_REPORTER,
    'results.json': '',
    log: '',
    [file]: `${firstLine}\n${source}`,
    ...files,
  });
  install(folder, { hasAddon });
  prepare?.(folder);
  const ownArgs = timeout
    ? runner.args.map((arg) => arg.replace('imeout=100000', `imeout=${timeout}`))
    : runner.args;
  const launch = () =>
    start(process.execPath, [...nodeArgs, ...ownArgs, file, ...args], {
      cwd: folder.root,
      timeout: 600_000,
      env: { LOG: folder.path('log'), FORCE_COLOR: '1', ...env },
    });
  return { folder, file, launch };
}

/** `failures` has each test's stack, or a false value if it passed. */
export async function runUnder(name, source, options) {
  const { folder, file, launch } = guestProject(name, source, options);
  const run = await launch().ended;
  assert.ok(run.signal === null && folder.read('results.json'), run.output);
  const rows = ALL[name].read(JSON.parse(folder.read('results.json')));
  const failures = new Map(rows.map(([title, text]) => [title, text && stripVTControlCharacters(text)]));
  const log = folder.read('log').split('\n').filter(Boolean);
  return { ...run, output: stripVTControlCharacters(run.output), failures, file, folder, log };
}

/** Defines a test for each of the runners that is to be tested, with the addon and without it. */
export function inEachWay(title, { runners = RUNNERS, addons = [true, false], args = [] }, body) {
  for (const runner of runners.filter((name) => RUNNERS.includes(name)))
    for (const hasAddon of addons)
      test(`${title} (${[runner, ...args].join(' ')}${hasAddon ? '' : ', no addon'})`, (t) =>
        body({ runner, hasAddon }, t));
}

/** Marks a row whose test is replayed even where there is an addon. */
export const REPLAYED = 'replayed';

/** Each row is `name: [body, failure?, REPLAYED?]`, on one line. Without a RegExp for its failure, it has to pass. */
export function guestTable(title, rows, { before = '', ...options } = {}) {
  const entries = Object.entries(rows);
  const tests = entries.map(
    ([name, [body]]) => `test('${name}', async () => { log('${name}'); ${body.replaceAll('\n', ' ')} });`,
  );
  inEachWay(title, options, async ({ runner, hasAddon }, t) => {
    const source = `${before.replaceAll('\n', ' ')}\n${tests.join('\n')}`;
    const run = await runUnder(runner, source, { ...options, hasAddon });
    for (const [index, [name, [, wanted, mark]]] of entries.entries()) {
      await t.test(name, () => {
        assert.ok(run.failures.has(name), run.output);
        const failure = run.failures.get(name);
        if (wanted) assert.match(failure || 'passed', wanted);
        else assert.ok(!failure, failure);
        if (wanted) assert.match(failure, new RegExp(`\\n\\s+at .*${run.file}:${index + 3}:\\d+`));
        if (hasAddon) assert.equal(run.log.filter((line) => line === name).length > 1, mark === REPLAYED);
      });
    }
    const inTurn = run.log.filter((line, index) => line !== run.log[index - 1]);
    assert.deepEqual(inTurn, Object.keys(rows), 'a child runs no test but its own');
    assert.equal(
      run.code !== 0,
      entries.some(([, [, wanted]]) => wanted !== undefined),
      run.output,
    );
    assert.doesNotMatch(run.output, /Unhandled|source ?map|did not exit|SyntaxError|no visual difference/i);
  });
}

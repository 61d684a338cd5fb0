// How each runner is given a workload, in its fastest configuration for the isolation named.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const JOBS = 2;
export const repository = fileURLToPath(new URL('../..', import.meta.url));
const peers = join(repository, 'benchmarks/peers');
const peer = (path) => join(peers, 'node_modules', path);
const node = process.execPath;

export function installPeers() {
  if (!existsSync(peer('.package-lock.json')))
    execFileSync('npm', ['ci', '--ignore-scripts'], { cwd: peers, stdio: 'inherit' });
}

const sumOf = (pattern) => (output) =>
  [...output.matchAll(pattern)].reduce((sum, [, count]) => sum + Number(count), 0);

export const deathtest = (flags, home = repository) => ({
  home,
  imports: { test: 'deathtest' },
  argv: () => [node, join(home, 'bin/deathtest.cjs'), `--jobs=${JOBS}`, '--brief', ...flags],
  passed: sumOf(/PASSED +(\d+) passed/g),
});

/** Starts Node so many times, one after another. Each start that exits with 0 counts as a test that passed. */
export const plainNodes = (count, argument) => ({
  argv: () => ['sh', '-c', `for _ in $(seq ${count}); do "$0" "$1" && echo ran; done`, node, argument],
  passed: (output) => output.match(/^ran$/gm)?.length,
});

const mocha = [node, peer('mocha/bin/_mocha'), '--no-config', '--no-package', '--reporter=dot'];
const mochaPassed = sumOf(/(\d+) passing/g);

export const PEERS = {
  'node:test': {
    imports: { test: 'node:test' },
    argv: (files) => [node, '--test', `--test-concurrency=${JOBS}`, '--test-reporter=dot', ...files],
    passed: (output) => output.replace(/[^.]/g, '').length,
  },
  vitest: {
    slow: true,
    argv: () => [
      node,
      peer('vitest/vitest.mjs'),
      'run',
      '--globals',
      '--pool=forks',
      `--maxWorkers=${JOBS}`,
      '--reporter=dot',
    ],
    passed: sumOf(/Tests +(\d+) passed/g),
  },
  AVA: {
    slow: true,
    imports: { test: 'ava' },
    files: {
      'ava.config.cjs': "module.exports = { failWithoutAssertions: false, cache: false, timeout: '10m' };",
    },
    argv: () => [node, peer('ava/entrypoints/cli.mjs'), '--no-worker-threads', `--concurrency=${JOBS}`],
    passed: sumOf(/(\d+) tests? passed/g),
  },
  'jest (a vm context per file)': {
    slow: true,
    files: { 'jest.config.cjs': 'module.exports = { transform: {} };' },
    argv: () => [
      node,
      '--experimental-vm-modules',
      peer('jest/bin/jest.js'),
      `--maxWorkers=${JOBS}`,
      '--reporters=summary',
    ],
    passed: sumOf(/Tests: +(\d+) passed/g),
  },
  'mocha (a process per file)': {
    slow: true,
    globalName: 'it',
    argv: (files) => [
      'sh',
      '-c',
      `printf '%s\\n' ${files.join(' ')} | xargs -n 1 -P ${JOBS} "$@"`,
      'sh',
      ...mocha,
    ],
    passed: mochaPassed,
  },
  'mocha (no isolation)': { globalName: 'it', argv: (files) => [...mocha, ...files], passed: mochaPassed },
};

function linkPackages(folder, home = repository) {
  mkdirSync(join(folder, 'node_modules'), { recursive: true });
  symlinkSync(home, join(folder, 'node_modules/deathtest'));
  for (const name of existsSync(peer(''))
    ? readdirSync(peer('')).filter((entry) => !entry.startsWith('.'))
    : []) {
    symlinkSync(peer(name), join(folder, 'node_modules', name));
  }
}

/** Writes the workload's files as this runner reads them, and gives the contender. */
export function prepare(
  folder,
  name,
  runner,
  { files, tests, esm, head = '', body = 'ok(1 + 1 === 2);', support = {} },
) {
  const load = (what, from) =>
    esm ? `import ${what} from '${from}';` : `const ${what} = require('${from}');`;
  const from = runner.imports?.test;
  const imports = [
    from && load(from === 'ava' ? 'test' : '{ test }', from),
    load('{ ok }', 'node:assert'),
    head,
  ].filter(Boolean);
  const cases = Array.from(
    { length: tests },
    (_, n) =>
      `${runner.globalName ?? 'test'}('case ${n}', ${/await/.test(body) ? 'async ' : ''}() => { ${body} });`,
  );
  const names = Array.from({ length: files }, (_, n) => `f${n}.test.js`);
  linkPackages(folder, runner.home);
  const source = [...imports, ...cases].join('\n');
  const all = {
    'package.json': JSON.stringify({ type: esm ? 'module' : 'commonjs' }),
    ...support,
    ...runner.files,
  };
  for (const [file, text] of [...Object.entries(all), ...names.map((each) => [each, source])])
    writeFileSync(join(folder, file), text);
  return { name, cwd: folder, argv: runner.argv(names), tests: files * tests, passed: runner.passed };
}

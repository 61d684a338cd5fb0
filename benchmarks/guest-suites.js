// Times a suite under stock vitest or jest, and with our plug-in or runner, with two workers. It first checks that both
// give each test the same verdict. Run `npm run build` first.
//   node benchmarks/guest-suites.js                        30 small jsdom files; needs test/guest/packages/newest
//   node benchmarks/guest-suites.js FOLDER vitest|jest ARGS...   a project that is installed, and has a copy of deathtest
import assert from 'node:assert/strict';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { install } from '../test/guest/support.js';
import { project, temporaryFolder } from '../test/support/project.js';
import { race, runOnce } from './lib/measure.js';

const RUNS = Number(process.env.RUNS ?? 5);
const SMALL_FILES = 30;

function smallJsdomFiles() {
  const source = `import { expect, test } from 'vitest';
    for (const name of ['a', 'b', 'c']) test(name, () => {
      document.body.innerHTML = '<button class="go">' + name + '</button>';
      expect(document.querySelector('button.go').textContent).toBe(name);
    });`;
  const folder = project({
    'package.json': '{}',
    'vitest.config.mjs': "export default { test: { environment: 'jsdom' } };",
    ...Object.fromEntries(Array.from({ length: SMALL_FILES }, (_, index) => [`${index}.test.js`, source])),
  });
  install(folder);
  return [folder.root, 'vitest'];
}

const [folder, runner, ...args] = process.argv.length > 2 ? process.argv.slice(2) : smallJsdomFiles();
const cwd = resolve(folder);

function addPlugin() {
  const own = ['ts', 'mts', 'js', 'mjs']
    .map((extension) => `vitest.config.${extension}`)
    .find((name) => existsSync(join(cwd, name)));
  const path = join(cwd, 'with-deathtest.config.mjs');
  writeFileSync(
    path,
    `import { deathtest } from 'deathtest/vitest'; import config from './${own}';
    export default { ...config, plugins: [...(config.plugins ?? []), deathtest()] };`,
  );
  process.on('exit', () => rmSync(path, { force: true }));
  return `--config=${path}`;
}

const RUNNERS = {
  vitest: { start: ['vitest/vitest.mjs', 'run'], ours: addPlugin, json: ['--reporter=json'] },
  jest: { start: ['jest/bin/jest.js'], ours: () => '--runner=deathtest/jest', json: ['--json'] },
};
assert.ok(RUNNERS[runner], 'After the folder, name the runner: vitest or jest.');
const {
  start: [program, ...command],
  ours,
  json,
} = RUNNERS[runner];
const stock = [process.execPath, join(cwd, 'node_modules', program), ...command, '--maxWorkers=2', ...args];
const argvs = { stock, deathtest: [...stock, ours()] };

async function verdictsOf(name) {
  const report = join(temporaryFolder(), 'report.json');
  await runOnce({
    name,
    cwd,
    argv: [...argvs[name], ...json, `--outputFile=${report}`],
    passed: () => undefined,
  });
  const { testResults } = JSON.parse(readFileSync(report, 'utf8'));
  return testResults
    .flatMap((file) =>
      file.assertionResults.map(({ fullName, status }) => `${file.name} ${fullName} ${status}`),
    )
    .sort();
}

const verdicts = await verdictsOf('stock');
assert.deepEqual(await verdictsOf('deathtest'), verdicts);
const tests = verdicts.filter((line) => line.endsWith(' passed')).length;
const passed = (output) => Number(/^ *Tests:? .*?(\d+) passed/m.exec(output)?.[1]);
const figures = await race(
  Object.entries(argvs).map(([name, argv]) => ({ name, cwd, argv, tests, passed })),
  RUNS,
);
for (const [name, { ms, min, max }] of Object.entries(figures))
  console.log(
    `${name}: ${(ms / 1000).toFixed(2)} s (${(min / 1000).toFixed(2)} to ${(max / 1000).toFixed(2)})`,
  );
console.log(
  `${tests} tests pass in both. With deathtest it is ${(figures.stock.ms / figures.deathtest.ms).toFixed(2)} times as fast.`,
);

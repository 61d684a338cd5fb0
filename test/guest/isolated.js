// Runs projects under the plug-in for vitest, and under our runner for jest.
import assert from 'node:assert/strict';
import { inEachWay, runUnder } from './support.js';

export const BOTH = ['vitest', 'jest'];

export const vitestConfig = (settings = '{}', options = '') =>
  `import { deathtest } from 'deathtest/vitest'; export default { plugins: [deathtest(${options})], test: ${settings} };`;

/** `die()` ends the process as a fault in native code would. `once(name)` is true only in the first process that asks. */
export const HELPERS = `const real = require('node:vm').runInThisContext('process');
  const die = (signal = 'SIGSEGV') => { process.kill(process.pid, signal); for (;;); };
  const once = (name) => !fs.existsSync(name) && !fs.writeFileSync(name, '');`.replaceAll('\n', ' ');

export function isolatedOptions(runner, { files, env, ...options } = {}) {
  const config =
    runner === 'vitest'
      ? { 'vitest.config.mjs': vitestConfig() }
      : { 'package.json': JSON.stringify({ jest: { runner: 'deathtest/jest' } }) };
  return { ...options, files: { ...config, ...files }, env: { DEATHTEST_SPIN_LIMIT: '3000', ...env } };
}

/** `statuses` has each test's title and status, in order, and `fileError` what failed the first file as a whole. */
export async function runIsolated(runner, source, options) {
  const run = await runUnder(runner, `${HELPERS}\n${source}`, isolatedOptions(runner, options));
  const report = JSON.parse(run.folder.read('results.json'));
  const tests = report.testResults.flatMap(({ assertionResults }) => assertionResults);
  const statuses = tests.map(({ title, status }) => `${title} ${status === 'pending' ? 'skipped' : status}`);
  return { ...run, report, tests, statuses };
}

/** jest's workers are never forks, so the addon makes no difference there. */
export function inEachIsolation(title, body, { runners = BOTH } = {}) {
  const withRun = ({ runner, hasAddon }) =>
    body((source, options) => runIsolated(runner, source, { hasAddon, ...options }), runner, hasAddon);
  inEachWay(title, { runners: runners.filter((name) => name === 'vitest') }, withRun);
  inEachWay(title, { runners: runners.filter((name) => name === 'jest'), addons: [false] }, withRun);
}

export function assertFailed(run, statuses) {
  assert.deepEqual(run.statuses, statuses, run.output);
  assert.equal(run.code, 1, run.output);
  assert.doesNotMatch(run.output, /Unhandled Error|exited unexpectedly/);
}

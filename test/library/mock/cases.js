// Runs a table of small tests through the real command, under both isolation levels.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import * as mocking from 'deathtest/mock';
import { project } from '../../support/project.js';

export const IMPORTS = `import { afterAll, afterEach, assert, beforeAll, beforeEach, exitedWithCode, expect, skip, suite, test } from 'deathtest';
import { _, args, elementsAre, ge, gt, hasSubstr, lt, truly } from 'deathtest/matchers';
import { ${Object.keys(mocking).join(', ')} } from 'deathtest/mock';
`;

const CONFIG = `import { appendFileSync } from 'node:fs';
export default { listeners: [{ onTestEnd: (result) => appendFileSync(process.env.RESULTS, JSON.stringify(result) + '\\n') }] };`;

/** Gives `run(flags)`, which resolves to the command's outcome with its `results`. */
export function runner(files) {
  const { run, read, write } = project({ 'deathtest.config.mjs': CONFIG, ...files });
  let runs = 0;
  return async (flags = []) => {
    const name = `results-${runs++}`;
    write(name, '');
    const outcome = await run(flags, { env: { RESULTS: name } });
    const lines = read(name).split('\n').filter(Boolean);
    return { ...outcome, results: lines.map((line) => JSON.parse(line)) };
  };
}

function matchAll(texts, patterns, what) {
  assert.equal(texts.length, patterns.length, `${what}:\n${texts.join('\n---\n')}`);
  for (const [index, pattern] of patterns.entries()) {
    if (typeof pattern === 'string') assert.equal(texts[index], pattern);
    else assert.match(texts[index], pattern);
  }
}

/** `fails` and `warns` list every failure and warning, in order. */
export function checkResult({ results, output }, title, { fails = [], warns = [] }) {
  const result = results.find((candidate) => candidate.title === title);
  assert.ok(result, `no result for "${title}":\n${output}`);
  const failures = result.parts.filter(({ type }) => type.endsWith('atalFailure'));
  matchAll(
    failures.map(({ message }) => message),
    fails,
    'failures',
  );
  matchAll(result.warnings, warns, 'warnings');
  assert.equal(result.status, fails.length > 0 ? 'failed' : 'passed');
}

/** Each case is `[title, body, expected?]`. A body is run from its source, so it can use only `IMPORTS`. */
export function checkCases(cases) {
  const source = cases.map(([title, body]) => `test(${JSON.stringify(title)}, ${body});\n`).join('');
  const run = runner({ 'cases.test.mjs': IMPORTS + source });
  const outcomes = Promise.all([run(['--isolation=test']), run(['--isolation=file'])]);
  for (const [title, , expected = {}] of cases) {
    test(title, async () => {
      for (const outcome of await outcomes) checkResult(outcome, title, expected);
    });
  }
}

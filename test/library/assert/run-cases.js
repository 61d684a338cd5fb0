// Runs many small test bodies in one run of the real command, and gives what each recorded.
import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { project } from '../../support/project.js';

const CONFIG = `
import { writeFileSync } from 'node:fs';
const results = {};
export default {
  listeners: [{
    onTestEnd(result) { results[result.title] = result; },
    onTestProgramEnd() { writeFileSync('results.json', JSON.stringify(results)); },
  }],
};`;

export const IMPORTS = `
import * as deathtest from 'deathtest';
import * as m from 'deathtest/matchers';
const { test, expect, skip, fail, succeed, addFailure, trace, recordProperty } = deathtest;
import { assert } from 'deathtest';
`;

/** A test file with a test for each of `bodies` (title → code). One that gets to its end records `wentOn`. */
export function testFile(bodies, prelude = '') {
  const tests = Object.entries(bodies).map(
    ([title, body]) =>
      `test(${JSON.stringify(title)}, async () => {\n${body};\nrecordProperty('wentOn', true);\n});\n`,
  );
  return `${IMPORTS}${prelude}\n${tests.join('')}`;
}

/** Gives a function from a test's title to its result. */
export async function runFiles(files) {
  const folder = project({ 'deathtest.config.mjs': CONFIG, ...files });
  const { output } = await folder.run(['--isolation=file']);
  assert.ok(existsSync(folder.path('results.json')), output);
  const results = JSON.parse(folder.read('results.json'));
  return (title) => results[title] ?? assert.fail(`${title} has no result:\n${output.slice(0, 3000)}`);
}

/** Each of `expected` is a whole message, or a RegExp. */
export function assertMessages({ parts }, expected) {
  const messages = parts.map((part) => part.message);
  const resolved = expected.map((each, index) =>
    each instanceof RegExp && each.test(messages[index] ?? '') ? messages[index] : each,
  );
  assert.deepEqual(messages, resolved);
}

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from '../../support/project.js';
import { broken, failures } from './fixtures/broken.js';
import { runCases } from './results.js';

const { cases, code } = await runCases(project({ ...broken, 'fine.test.ts': `it('passes', () => {});` }));

for (const [file, [, place, message]] of Object.entries(failures)) {
  test(`${file} fails${place ? ` at ${place}` : ''}`, () => {
    const [result, ...others] = cases.filter((candidate) => candidate.file === file);
    assert.deepEqual([result.status, others], ['failed', []]);
    for (const part of result.parts) assert.match(part.message, message);
    const [{ location }] = result.parts;
    if (place) assert.equal(`${location.file}:${location.line}:${location.column}`, place);
  });
}

test('the other files still run', () => {
  assert.equal(cases.find(({ file }) => file === 'fine.test.ts').status, 'passed');
  assert.equal(code, 1);
});

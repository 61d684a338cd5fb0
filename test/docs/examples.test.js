// Runs the code in the docs. That of recipes.md needs packages and a database, so recipes.check.js runs it.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from '../support/project.js';
import { countsOf, filesIn, MANUAL, read } from './pages.js';

const COUNTS = {
  'docs/assertions.md': '5 passed',
  'docs/configuration.md': '1 passed',
  'docs/death-tests.md': '5 passed',
  'docs/like-node.md': '1 passed',
  'docs/matchers.md': '3 passed',
  'docs/mock-reference.md': '1 passed',
  'docs/mocking.md': '15 passed',
  'docs/node-test.md': '2 passed',
  'docs/tests.md': '15 passed, 1 skipped, 1 todo',
  'docs/typescript.md': '1 passed',
};

for (const page of MANUAL.filter((name) => name !== 'docs/recipes.md')) {
  const files = filesIn(read(page));
  if (Object.keys(files).length === 0 && !COUNTS[page]) continue;
  test(`the examples in ${page} pass`, async () => {
    const run = await project(files).run(['--strict']);
    assert.equal(run.code, 0, run.output);
    assert.equal(countsOf(run), COUNTS[page]);
    for (const name of Object.keys(files).filter((file) => file.includes('.test.')))
      assert.ok(run.stdout.includes(`✓ ${name} ›`), `no test of ${name} ran`);
  });
}

test("the README's example prints what the README shows", async () => {
  const withoutTimes = (text) => text.replace(/ \([\d.]+ m?s\)/g, '').trim();
  const [, shown] = /^```text\n\$ npx deathtest\n([\s\S]*?)^```$/m.exec(read('README.md'));
  assert.equal(withoutTimes((await project(filesIn(read('README.md'))).run()).output), withoutTimes(shown));
});

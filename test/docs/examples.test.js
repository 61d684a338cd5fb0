// Runs the code in the docs. A block fenced as `ts fragment` is left out, and one that starts with a
// comment holding a file name is written to that file.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { project, repository } from '../support/project.js';

const read = (page) => readFileSync(join(repository, page), 'utf8');

function filesOf(page) {
  const blocks = [...read(page).matchAll(/^```(ts|js)\n([\s\S]*?)^```$/gm)];
  return Object.fromEntries(
    blocks.map(([, language, code], index) => [
      /^\/\/ (\S+\.\w+)\n/.exec(code)?.[1] ?? `block${index}.test.${language}`,
      code,
    ]),
  );
}

for (const page of readdirSync(join(repository, 'docs')).filter((name) => name.endsWith('.md'))) {
  const files = filesOf(`docs/${page}`);
  if (Object.keys(files).length === 0) continue;
  test(`the examples in ${page} pass`, async () => {
    const run = await project(files).run();
    assert.equal(run.code, 0, run.output);
  });
}

test("the README's example prints what the README shows", async () => {
  const withoutTimes = (text) => text.replace(/ \([\d.]+ m?s\)/g, '').trim();
  const [, shown] = /^```text\n\$ npx deathtest\n([\s\S]*?)^```$/m.exec(read('README.md'));
  assert.equal(withoutTimes((await project(filesOf('README.md')).run()).output), withoutTimes(shown));
});

test('the links between pages lead somewhere', () => {
  const pages = [
    'README.md',
    'CONTRIBUTING.md',
    ...readdirSync(join(repository, 'docs')).map((name) => `docs/${name}`),
  ];
  for (const page of pages.filter((name) => name.endsWith('.md'))) {
    for (const [, target] of read(page).matchAll(/\]\(((?!https?:)[\w./-]+\.(?:md|svg))[^)]*\)/g))
      assert.ok(read(join(page, '..', target)), `${page}: ${target}`);
  }
});

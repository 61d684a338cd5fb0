// Runs each recipe of docs/recipes.md as a project of its own, with the real packages.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { INCLUDE_NODE } from '../support/headers.js';
import { project, repository } from '../support/project.js';
import { countsOf, filesIn, read } from './pages.js';
import { startPostgres } from './postgres.js';

const PACKAGES = join(repository, 'test/docs/packages/node_modules');

function buildAddon(_, folder) {
  mkdirSync(folder.path('build/Release'), { recursive: true });
  const [source, addon] = [join(repository, 'test/docs/addon.c'), folder.path('build/Release/addon.node')];
  execFileSync('cc', ['-shared', '-fPIC', ...INCLUDE_NODE, source, '-o', addon]);
}

/** How many tests each has, and what provides the things that it takes for granted. */
const RECIPES = {
  'Graceful shutdown': [1],
  'A CLI with prompts': [2],
  'A native addon that segfaults': [2, buildAddon],
  'A fresh PGlite database for every test': [2],
  'A Postgres pool': [2, startPostgres],
  'Seeded generators': [2],
  'Module mocks': [2],
  'jest-style `expect`': [1],
};

const sections = read('docs/recipes.md').split(/^## /m).slice(1);
const titleOf = (section) => section.split('\n')[0];

test('every recipe is run', () => assert.deepEqual(sections.map(titleOf), Object.keys(RECIPES)));

for (const section of sections) {
  test(titleOf(section), async (t) => {
    const [count, provide] = RECIPES[titleOf(section)];
    const folder = project({ 'package.json': '{ "type": "module" }', ...filesIn(section) });
    for (const name of readdirSync(PACKAGES))
      symlinkSync(join(PACKAGES, name), folder.path(`node_modules/${name}`));
    const env = await provide?.(t, folder);
    const flags = /^npx deathtest (.*)/m.exec(section)?.[1].split(' ') ?? ['--strict'];
    for (const way of [
      ['--style=fast', '--borrow'],
      ['--style=fast', '--no-borrow'],
      ['--style=threadsafe'],
    ]) {
      const run = await folder.run([...flags, ...way], { env });
      assert.deepEqual([run.code, countsOf(run)], [0, `${count} passed`], `${way}\n${run.output}`);
    }
  });
}

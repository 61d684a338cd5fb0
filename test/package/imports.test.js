import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { project, repository, start } from '../support/project.js';

function check(files) {
  const sources = Object.entries(files).map(([name, text]) => [`src/${name}`, text]);
  const folder = project(Object.fromEntries(sources)).path('src');
  return start(process.execPath, [join(repository, 'scripts/check-imports.js'), folder]).ended;
}

const WRONG = {
  upwards: [
    { 'execute/a.ts': "import { b } from '../compat/b.js';" },
    /execute\/a\.ts imports compat\/b\.ts/,
  ],
  'across the process boundary': [{ 'dispatch/a.ts': "require('../define/b.js');" }, /imports define\/b\.ts/],
  'from a folder without a place': [{ 'misc/a.ts': "import '../protocol/b.js';" }, /misc\/a\.ts imports/],
  'in a circle, of types too': [
    { 'mock/a.ts': "import type { B } from './b.js';", 'mock/b.ts': "export * from './a.js';" },
    /A circle: mock\/a\.ts -> mock\/b\.ts -> mock\/a\.ts/,
  ],
};

for (const [title, [files, message]] of Object.entries(WRONG)) {
  test(`the check of imports refuses one ${title}`, async () => {
    const { code, stderr } = await check(files);
    assert.match(stderr, message);
    assert.equal(code, 1);
  });
}

test('it accepts imports that point down', async () => {
  const { code, stderr } = await check({ 'worker/a.ts': "import '../define/b.js'; import '../plan/c.js';" });
  assert.deepEqual([code, stderr], [0, '']);
});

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
    { 'runner/execute/a.ts': "import { b } from '../compat/b.js';" },
    /execute\/a\.ts imports runner\/compat\/b\.ts/,
  ],
  'across the process boundary': [
    { 'coordinator/dispatch/a.ts': "require('../../runner/define/b.js');" },
    /imports runner\/define\/b\.ts/,
  ],
  'from a guest into our own runner': [
    { 'guest/jest/a.ts': "import '../../runner/execute/b.js';" },
    /guest\/jest\/a\.ts imports/,
  ],
  'from the library into a guest': [
    { 'library/death/a.ts': "import '../../guest/b.js';" },
    /imports guest\/b\.ts/,
  ],
  'from the common code into the system': [
    { 'common/record/a.ts': "import '../../system/node/b.js';" },
    /imports system\/node/,
  ],
  'from forking into the loader': [
    { 'system/process/a.ts': "import '../loader/b.js';" },
    /imports system\/loader/,
  ],
  'from a folder without a place': [
    { 'misc/a.ts': "import '../common/protocol/b.js';" },
    /misc\/a\.ts imports/,
  ],
  'in a circle, of types too': [
    {
      'library/mock/a.ts': "import type { B } from './b.js';",
      'library/mock/b.ts': "export * from './a.js';",
    },
    /A circle: library\/mock\/a\.ts -> library\/mock\/b\.ts -> library\/mock\/a\.ts/,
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
  const { code, stderr } = await check({
    'runner/worker/a.ts': "import '../define/b.js'; import '../../common/plan/c.js';",
  });
  assert.deepEqual([code, stderr], [0, '']);
});

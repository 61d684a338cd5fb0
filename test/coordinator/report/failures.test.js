// How a failure reads in the terminal: the code round it, and large values.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from '../../support/project.js';
import { verdictTable } from '../../support/verdicts.js';

const SOURCE = `import { addFailure, expect, test } from 'deathtest';
interface Erased {}
test('compares', () => {
\texpect.eq(1 as number, 2);
\taddFailure('by name');
});
`;
const FRAMES = [
  `      2 │ interface Erased {}
      3 │ test('compares', () => {
    > 4 │  expect.eq(1 as number, 2);
        │         ^
      5 │  addFailure('by name');
      6 │ });
`,
  `    > 5 │  addFailure('by name');
        │  ^
      6 │ });

`,
];

test('each failure shows the lines round it, however the file is saved and compiled', async () => {
  const files = {
    'a.test.mts': SOURCE,
    'b.test.cts': SOURCE,
    'c.test.ts': `\ufeff${SOURCE.replaceAll('\n', '\r\n')}`,
  };
  const { stdout } = await project(files).run();
  for (const frame of FRAMES) assert.equal(stdout.split(frame).length - 1, 3, stdout);
});

test('a frame shows the failing part of a long line, keeps source text inert, and is left out with its file', async () => {
  const { stdout } = await project({
    'long.test.cjs': `require('deathtest').test('a', () => { ${'0;'.repeat(500)} throw new Error('far'); ${'0;'.repeat(500)} });`,
    'escape.test.cjs': `// \x1b[2J \x07\nrequire('deathtest').test('a', () => { throw new Error('near'); });`,
    'gone.test.cjs': `require('deathtest').test('a', () => { require('fs').rmSync(__filename); throw new Error('lost'); });`,
  }).run();
  const [, line, caret] = /^( +> 1 │ ….*…)\n(.*)$/m.exec(stdout);
  assert.ok(line.length < 120 && line.slice(caret.indexOf('^')).startsWith("new Error('far')"), stdout);
  assert.match(stdout, /1 │ \/\/ +\\x07\n/);
  assert.match(stdout, /Error: lost\n\n +npx deathtest/);
});

verdictTable(
  'large values give the path and the diff, and not themselves',
  {
    eq: [
      "() => expect.eq(users('admin'), users('owner'))",
      'failed',
      /^Expected equality of these values:\n {2}users\('admin'\)\n {2}users\('owner'\)\nThey first differ at \[27\]\.role: 'admin' vs 'owner'\nWith diff.*(\n.*){1,10}$/,
    ],
    that: [
      "() => expect.that(users('admin'), users('owner'))",
      'failed',
      /^Value of: users\('admin'\)\nExpected: is equal to users\('owner'\)\nThey first differ at \[27\]\.role.*(\n.*){1,11}$/,
    ],
    lines: [
      "() => expect.eq(text('admin'), text('owner'))",
      'failed',
      /text\('owner'\)\nThey first differ in line 28\.\nWith diff.*\n.*\n reader\n reader\n-admin\n\+owner\n reader\n reader$/,
    ],
    other_kinds_are_shown: ["() => expect.eq(users('admin'), null)", 'failed', /Which is: \[/],
    small_ones_are_shown: ['() => expect.eq(Array.of(1), [2])', 'failed', /Which is: \[ 1 \]/],
  },
  {
    modes: [[]],
    before: `const users = (role) => Array.from({ length: 40 }, (_, id) => ({ id, role: id === 27 ? role : 'reader' }));
      const text = (role) => users(role).map((user) => user.role + '\\n').join('').repeat(3).replace(/(?<=[^]{400})(admin|owner)/g, '');`,
  },
);

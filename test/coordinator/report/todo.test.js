import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from '../../support/project.js';

test('in TAP, a todo that fails is "not ok", and does not fail the run', async () => {
  const source = `const { test } = require('node:test'); const fails = () => { throw new Error('not yet'); };
    test.todo('fails', fails); test.todo('passes', () => {});
    test('outer', async (t) => { await t.test('inner', { todo: true }, fails); });`;
  const { code, stdout } = await project({ 'T.test.cjs': source }).run(['--reporter=tap']);
  assert.deepEqual(stdout.match(/^ *(not )?ok .*/gm), [
    'not ok 1 - T.fails # TODO',
    'ok 2 - T.passes # TODO',
    '    not ok 1 - inner # TODO',
    'ok 3 - T.outer',
  ]);
  assert.equal(code, 0);
});

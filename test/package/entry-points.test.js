// What a program that imports the package gets.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { test } from 'node:test';
import { bin, repository, start } from '../support/project.js';
import { typeErrors } from '../support/types.js';
import { EXPORTS } from './exports.js';

test('the entry points export what is promised, alike through import and require', async () => {
  const require = createRequire(import.meta.url);
  for (const [name, wanted] of Object.entries(EXPORTS)) {
    const imported = await import(name);
    assert.deepEqual(Object.keys(imported).sort(), wanted.split(/\s+/).sort());
    assert.deepEqual({ ...imported }, { ...require(name) });
  }
  assert.deepEqual(Object.keys(require('../../package.json').exports), [
    '.',
    './matchers',
    './mock',
    './expect',
    './vitest',
    './jest',
  ]);
});

test('the types of tests, and of the globals for those who opt in', async () => {
  const errors = await typeErrors({
    'good.ts': `/// <reference path="${join(repository, 'globals.d.ts')}" />
      import { bools, combine, exitedWithCode, expect, fixture, paramSuite, range } from 'deathtest';
      describe('a', function () { this.timeout(5); before('titled', function () { this.n = 1; }); it('b', function (done) { this.skip(); done(); }); });
      fixture(class F { n = 1; })('c', { timeout: 5 }, async (f) => (await expect.exit(() => f.n, exitedWithCode(f.n))).stderr.length);
      paramSuite<[number, boolean]>('P', ([n]) => n.toFixed()).instantiate('X', combine(range(0, 2), bools()));`,
    'option.ts':
      "import { expect } from 'deathtest';\n// @ts-expect-error\nexpect.death(() => {}, { stdrr: 'x' });",
    'parameter.ts':
      "import { paramSuite } from 'deathtest';\n// @ts-expect-error\nparamSuite<number>('P', () => {}).instantiate('X', ['a']);",
  });
  assert.deepEqual(errors, []);
});

test('the examples pass on the fast style', async () => {
  const run = await start(process.execPath, [bin, '--config=examples/deathtest.config.ts', '--style=fast'], {
    cwd: repository,
  }).ended;
  assert.match(run.output, /PASSED {2}8 passed/);
  assert.doesNotMatch(run.output, /Warning/);
});

import assert from 'node:assert/strict';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { project, repository } from '../../support/project.js';
import { runCases } from './results.js';

const SUITE = `import { exitedWithCode, expect, test } from 'deathtest';
interface Gone {}
test('dies', async () => { await expect.exit(async () => (await import('./die.mjs')).die(), exitedWithCode(7)); });
test('fails', () => expect.eq(1 as number, 2));`;

const files = {
  'die.mts': 'export const die = (): never => process.exit(7);',
  'passes-on.mjs': `import { register } from 'node:module';
    register('data:text/javascript,export const load = (url, context, next) => next(url, context);');`,
};

const WAYS = [
  { way: 'node --import tsx', file: 'a.test.mts', nodeArgs: ['--import', 'tsx'] },
  { way: 'NODE_OPTIONS="--import tsx"', file: 'a.test.ts', env: { NODE_OPTIONS: '--import tsx' } },
  { way: '--preload tsx', file: 'a.test.mts', args: ['--preload=tsx'] },
  { way: 'a hooks thread that knows no TypeScript', file: 'a.test.mts', args: ['--preload=./passes-on.mjs'] },
];

for (const { way, file, args = [], ...options } of WAYS) {
  test(`verdicts and lines are right under ${way}`, async () => {
    const folder = project({ ...files, [file]: SUITE });
    symlinkSync(join(repository, 'node_modules/tsx'), folder.path('node_modules/tsx'));
    const { cases } = await runCases(folder, ['--isolation=file', ...args], options);
    assert.deepEqual(
      cases.map(({ id, status, parts }) => [id, status, parts[0]?.location?.line]),
      [
        ['a.dies', 'passed', undefined],
        ['a.fails', 'failed', 4],
      ],
    );
  });
}

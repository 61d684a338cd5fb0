import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { bin, project, repository, start } from '../../support/project.js';

const library = (types) => `${types ? 'interface Gone { field: string }' : '// Plain.'}
export function inTest() {
  return 'test';
}
export function inDeath() {
  process.exit(3);
}
export function never() {
  return 'never';
}
export function inKilled() {
  process.abort();
}
`;
const LINES = { inTest: 3, inDeath: 6, never: 9, inKilled: 12 };

const suite = (file) => `import { expect, test } from 'deathtest';
import { inDeath, inKilled, inTest } from './${file}';
test('runs', () => void inTest());
test('dies', async () => { await expect.death(inDeath); await expect.death(inKilled); });`;

const SOURCES = {
  'plain.mjs': 'a.test.mjs',
  'module.mts': 'b.test.mts',
  'script.ts': 'c.test.ts',
  'imported.ts': 'd.test.mts',
};

for (const style of ['fast', 'threadsafe']) {
  test(`c8 counts the lines of tests and of death children that exit or abort, in the ${style} style`, async () => {
    const folder = project();
    const sources = Object.entries(SOURCES).slice(style === 'fast' ? 0 : 3);
    for (const [source, testFile] of sources) {
      folder.write(source, library(source.endsWith('ts')));
      folder.write(testFile, suite(source));
    }
    const c8 = join(repository, 'node_modules/c8/bin/c8.js');
    const args = [
      c8,
      '--reporter=json',
      ...['.mjs', '.ts', '.mts'].map((end) => `--extension=${end}`),
      process.execPath,
      bin,
      `--style=${style}`,
    ];
    const { code, output } = await start(process.execPath, args, { cwd: folder.root }).ended;
    assert.equal(code, 0, output);
    const report = JSON.parse(folder.read('coverage/coverage-final.json'));
    for (const [source] of sources) {
      const { s: counts } = report[folder.path(source)];
      const hits = Object.fromEntries(Object.entries(LINES).map(([name, line]) => [name, counts[line - 1]]));
      assert.deepEqual(hits, { inTest: 1, inDeath: 1, never: 0, inKilled: 1 }, source);
    }
  });
}

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from '../../support/project.js';
import { problems, runCases } from './results.js';

const shared = {
  'settings.ts': `export enum Pattern { Checks = '*.check.js' }`,
  'late.mts': `export const word: string = 'imported later';`,
  'a.check.js': `it('runs', () => {});`,
};

const CONFIG = `{
  include: [Pattern.Checks],
  listeners: [{ async onTestProgramEnd() { console.log((await import('./late.mts')).word); } }],
}`;

const configs = {
  'deathtest.config.ts': `import { Pattern } from './settings'; export default ${CONFIG} satisfies object;`,
  'deathtest.config.mts': `const { Pattern } = await import('./settings.js'); export default ${CONFIG};`,
  'deathtest.config.cjs': `const { Pattern } = require('./settings.ts'); module.exports = ${CONFIG};`,
};

for (const [name, source] of Object.entries(configs)) {
  test(`${name} may import TypeScript, at once and later`, async () => {
    const { cases, code, stdout, stderr } = await runCases(project({ ...shared, [name]: source }));
    assert.deepEqual([code, stderr, cases.length], [0, '', 1]);
    assert.match(stdout, /imported later/);
  });
}

test('a syntax error in what the config imports is given its place', async () => {
  const folder = project({
    'deathtest.config.mts': `import './bad.mjs';`,
    'bad.mts': 'type A = 1;\nlet a = ;',
  });
  const { code, stderr } = await folder.run();
  assert.match(stderr, /bad\.mts:2/);
  assert.equal(code, 2);
});

test('a preload is a file or a package, of any format', async () => {
  const folder = project({
    'first.ts': `export {}; const order: string[] = ['ts']; globalThis.order = order;`,
    'node_modules/old/index.js': `order.push('commonjs');`,
    'node_modules/new/package.json': '{ "type": "module", "exports": { "import": "./index.js" } }',
    'node_modules/new/index.js': `await 0; order.push('esm');`,
    'a.test.js': `it('sees them', () => console.log(order.join()));`,
  });
  const { cases } = await runCases(folder, ['--preload=./first.ts', '--preload=old', '--preload=new']);
  assert.deepEqual(problems(cases), []);
  assert.equal(cases[0].output, 'ts,commonjs,esm\n');
});

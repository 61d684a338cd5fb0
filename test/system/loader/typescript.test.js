import assert from 'node:assert/strict';
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { project } from '../../support/project.js';
import { withoutAddon } from '../../support/without-addon.js';
import { passing } from './fixtures/typescript.js';
import { problems, runCases } from './results.js';

const testFiles = Object.keys(passing).filter((name) => name.includes('.test.'));

test('TypeScript as projects write it loads in a fork, whatever the type of the package', async () => {
  const { cases, code, stderr } = await runCases(project(passing), ['--style=fast']);
  assert.deepEqual(problems(cases), []);
  assert.deepEqual(cases.map(({ file }) => file).sort(), testFiles.toSorted());
  assert.deepEqual(cases.flatMap(({ output, warnings }) => [output, ...warnings]).filter(Boolean), []);
  assert.deepEqual({ code, stderr }, { code: 0, stderr: '' });
});

test('it loads in a new process too', async () => {
  const files = ['module/resolution.test.ts', 'commonjs/ts-node.test.ts', 'untyped/meta.test.ts'];
  const { cases } = await runCases(project(passing), ['--style=threadsafe', ...files]);
  assert.deepEqual(problems(cases), []);
  assert.equal(cases.length, files.length);
});

test('a death statement can import TypeScript that nothing has loaded yet', async () => {
  const death = (file) => `import { exitedWithCode, expect, test } from 'deathtest';
    test('dies', async () => { await expect.exit(async () => (await import('${file}')).die(), exitedWithCode(7)); });`;
  const die = 'enum Code { Bad = 7 } export const die = (): never => process.exit(Code.Bad);';
  const folder = project({
    'a.test.mts': death('./die.mjs'),
    'b.test.ts': death('./die.cjs'),
    'die.mts': die,
    'die.cts': die,
  });
  const { cases } = await runCases(folder, ['--style=fast']);
  assert.deepEqual(problems(cases), []);
  assert.equal(cases.length, 2);
});

test('the cache never serves stale or damaged code', async () => {
  const folder = project({
    'a.test.ts': `import { word } from './word'; it('says', () => console.log(word));`,
    'word.ts': `export const word = 'old';`,
  });
  const said = async () => (await runCases(folder)).cases[0].output;
  assert.equal(await said(), 'old\n');
  const cache = folder.path('node_modules/.cache/deathtest');
  const entry = readdirSync(cache, { recursive: true }).find((name) => name.includes('a.test.ts'));
  writeFileSync(`${cache}/${entry}`, '{"input":');
  folder.write('word.ts', `export const word = 'new';`);
  assert.equal(await said(), 'new\n');
});

test('no test process holds the compiler, even with no cache of the project', async () => {
  const body = `import { word } from './word'; it('says', () => console.log(word, Object.keys(require.cache).filter((file) => file.endsWith('compiler.cjs'))));`;
  const folder = project({
    'a.test.ts': body,
    'b.test.ts': body,
    'word.ts': 'export const word: number = 1;',
    'node_modules/.cache': 'not a folder',
  });
  const { cases } = await runCases(folder, ['--style=fast']);
  assert.deepEqual(
    cases.map(({ output }) => output),
    ['1 []\n', '1 []\n'],
  );
});

test('the time that compiling takes is not held against a test, and the rest still is', async () => {
  const long = Array.from(
    { length: 12000 },
    (_, n) => `export function f${n}(a: number) { return [a, ${n}]; }`,
  ).join('\n');
  const folder = project({
    'a.test.cjs': `it('compiles', { timeout: 1000 }, () => void require('./long.ts'));
      it('spins', { timeout: 200 }, () => { require('./short.ts'); for (;;); });`,
    'long.ts': long,
    'short.ts': 'export {};',
  });
  const { cases } = await runCases(folder);
  assert.deepEqual(problems(cases), ['a.test.cjs: It timed out after 200 ms, during the test body.']);
});

test('plain JavaScript loads no compiler and leaves source maps off', async () => {
  const body = `it('is plain', () => {
    const { cache } = process.getBuiltinModule('module').createRequire('/');
    console.log(process.sourceMapsEnabled, Object.keys(cache).filter((file) => /compiler|tsconfig/.test(file)));
  });`;
  const { cases } = await runCases(project({ 'a.test.cjs': body, 'b.test.mjs': body, 'tsconfig.json': '{' }));
  assert.deepEqual(
    cases.map(({ output }) => output),
    ['false []\n', 'false []\n'],
  );
});

test("a tsconfig.json's defaults are those of the installed TypeScript, and the newest where there is none", async () => {
  const says = `class Box { size?: number }
    it('says', () => console.log('size' in new Box() ? 'defined' : 'assigned', typeof new Error().stack));`;
  const files = {
    'old/node_modules/typescript/package.json': '{ "version": "5.9.3" }',
    'new/node_modules/typescript/package.json': '{ "version": "6.0.3" }',
    // A lookup that goes through the loader's own fallbacks asks for this tsconfig.json again, without end.
    'count.cjs': `const Module = require('node:module'), plain = Module._findPath; let lookups = 0;
      Module._findPath = (request, ...rest) => (request.startsWith('typescript/') && ++lookups > 20 ? process.abort() : plain(request, ...rest));`,
  };
  for (const name of ['old', 'new', 'none'])
    Object.assign(files, { [`${name}/tsconfig.json`]: '{}', [`${name}/a.test.ts`]: says });
  const { cases } = await runCases(project(files), [], { nodeArgs: ['--require=./count.cjs'] });
  assert.deepEqual(Object.fromEntries(cases.map(({ file, output }) => [file, output])), {
    'old/a.test.ts': 'assigned string\n',
    'new/a.test.ts': 'defined string\n',
    'none/a.test.ts': 'defined string\n',
  });
});

test("the compiler's code cache is made once, and again if it is damaged", async () => {
  const home = withoutAddon();
  const cache = join(home, 'dist/.cache');
  const folder = project();
  async function compile(word) {
    folder.write('a.test.ts', `it('says', () => console.log('${word}' as string));`);
    assert.equal((await runCases(folder, [], { home })).cases[0].output, `${word}\n`);
    const names = readdirSync(cache).filter((name) => name.startsWith('typescript-'));
    assert.equal(names.length, 1);
    const path = join(cache, names[0]);
    return { path, inode: statSync(path).ino };
  }
  const first = await compile('one');
  assert.deepEqual(await compile('two'), first);
  writeFileSync(first.path, readFileSync(first.path).fill(0, 65_536, 81_920));
  assert.notEqual((await compile('three')).inode, first.inode);
});

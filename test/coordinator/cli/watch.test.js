import assert from 'node:assert/strict';
import { rmSync, symlinkSync } from 'node:fs';
import { relative } from 'node:path';
import { test } from 'node:test';
import { project } from '../../support/project.js';
import { recordedProject, testFile, until, WAYS } from '../../support/verdicts.js';

/** Gives a function that waits for the next run to end, and gives the names that its tests logged and its verdict. */
function watch(t, folder, args) {
  const { child, ended } = folder.start(['--watch', '--jobs=1', ...args]);
  let text = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', (more) => {
      text += more;
    });
  }
  t.after(async () => {
    child.kill('SIGINT');
    assert.equal((await ended).code, 130);
  });
  return async (changes = {}) => {
    for (const [name, content] of Object.entries(changes)) {
      if (content === undefined) rmSync(folder.path(name));
      else folder.write(name, content);
    }
    await until(() => text.includes('Watching for changes'), 'a run');
    const verdict = /^(PASSED|FAILED)/m.exec(text)?.[1] ?? text;
    text = '';
    return [...folder.takeLog(), verdict].join(' ');
  };
}

const logging = (name, body = '') => testFile(`test('t', async () => { log('${name}'); ${body} });`);

for (const way of WAYS.slice(0, 2)) {
  test(`--watch runs what a change affects, failures first (${way.join(' ')})`, async (t) => {
    const folder = recordedProject({
      'a.test.cjs': logging('a', "require('./src/outer.cjs');"),
      'b.test.cjs': logging('b', "await import('./src/typed.mts');"),
      'c.test.cjs': logging('c', "expect.eq(require('./src/value.json'), 1);"),
      'src/outer.cjs': "require('./inner.cjs');",
      'src/inner.cjs': '',
      'src/typed.mts': 'export {};',
      'src/value.json': '1',
      'early.cjs': '',
    });
    const after = watch(t, folder, [...way, '--preload=./early.cjs', '--output=json']);
    assert.equal(await after(), 'a b c PASSED');
    assert.equal(await after({ 'src/inner.cjs': '// edited' }), 'a PASSED');
    assert.equal(await after({ 'src/value.json': '2' }), 'c FAILED');
    assert.equal(await after({ 'src/typed.mts': 'export const a = 1;' }), 'c b FAILED');
    assert.equal(await after({ 'src/value.json': '1' }), 'c PASSED');
    assert.equal(await after({ 'early.cjs': '// edited' }), 'a b c PASSED');
    assert.equal(await after({ 'src/inner.cjs': undefined }), 'a FAILED');
    assert.equal(await after({ 'src/inner.cjs': '' }), 'a b c PASSED');
  });
}

test('--watch runs a file that starts a program on any change, and keeps a broken file failing', async (t) => {
  const folder = recordedProject({
    'a.test.cjs': logging('a', "require('./shared.cjs');"),
    'b.test.cjs': logging('b', "await expect.exit(command('node', ['shared.cjs']), exitedWithCode(0));"),
    'c.test.cjs': logging('c', "require('child_process').execSync('node shared.cjs');"),
    'd.test.cjs': logging('d'),
    'shared.cjs': '',
  });
  const after = watch(t, folder, []);
  assert.equal(await after(), 'a b c d PASSED');
  assert.equal(await after({ 'shared.cjs': '// edited' }), 'a b c PASSED');
  assert.equal(await after({ 'd.test.cjs': 'broken(' }), 'b c FAILED');
  assert.equal(await after({ 'shared.cjs': '' }), 'a b c FAILED');
});

test('--watch follows a module under each of its names', async (t) => {
  const folder = recordedProject({
    'a.test.cjs': logging('a', "require('./lib');"),
    'b.test.cjs': logging('b', "require('./lib.ts');"),
    'c.test.cjs': logging('c'),
    'lib.ts': 'export {};',
  });
  const after = watch(t, folder, []);
  assert.equal(await after(), 'a b c PASSED');
  assert.equal(await after({ 'lib.ts': 'export const a = 1;' }), 'a b PASSED');
});

test('--watch follows linked packages, and modules outside the working folder', async (t) => {
  const sibling = project({ 'index.js': '', 'data/words.json': '1' });
  const outside = project({ 'shared.cjs': '' });
  const folder = recordedProject({
    'a.test.cjs': logging('a', "require('sibling');"),
    'b.test.cjs': logging('b', `require('${outside.path('shared.cjs')}');`),
  });
  symlinkSync(sibling.root, folder.path('node_modules/sibling'));
  const after = watch(t, folder, []);
  const afterChanging = (path) => after({ [relative(folder.root, path)]: ' ' });
  assert.equal(await after(), 'a b PASSED');
  assert.equal(await afterChanging(sibling.path('index.js')), 'a PASSED');
  assert.equal(await afterChanging(sibling.path('data/words.json')), 'a b PASSED');
  assert.equal(await afterChanging(outside.path('shared.cjs')), 'b PASSED');
});

test('--watch settles when a test writes JSON files', async (t) => {
  const folder = recordedProject({
    'a.test.cjs': logging('a', "require('./lib.cjs'); fs.writeFileSync('out.json', String(Math.random()));"),
    'b.test.cjs': logging(
      'b',
      "if (fs.readFileSync('lib.cjs', 'utf8')) fs.writeFileSync(process.pid + '.json', '1');",
    ),
    'lib.cjs': '',
  });
  const after = watch(t, folder, []);
  assert.equal(await after(), 'a b a b PASSED');
  assert.equal(await after({ 'lib.cjs': '// edited' }), 'a b a b PASSED');
});

test('--watch settles when a test generates a module', async (t) => {
  const folder = recordedProject({
    'a.test.cjs': logging(
      'a',
      "require('./lib.cjs'); fs.writeFileSync('.made/m.cjs', ''); require('./.made/m.cjs');",
    ),
    '.made/m.cjs': '',
    'lib.cjs': '',
  });
  const after = watch(t, folder, []);
  assert.equal(await after(), 'a PASSED');
  assert.equal(await after({ 'lib.cjs': '// edited' }), 'a a PASSED');
  assert.equal(await after({ 'lib.cjs': '' }), 'a PASSED');
});

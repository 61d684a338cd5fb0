import assert from 'node:assert/strict';
import { symlinkSync } from 'node:fs';
import { test } from 'node:test';
import { require } from 'tsx/cjs/api';
import { project } from '../../support/project.js';

const { DEFAULT_INCLUDE, discoverFiles } = require('../../../src/common/plan/discover.ts', import.meta.url);

function tree(names, links = {}, folder = '.') {
  const { path } = project(Object.fromEntries(names.map((name) => [name, ''])));
  for (const [name, target] of Object.entries(links)) symlinkSync(target, path(name));
  const defaults = { root: path(folder), include: [DEFAULT_INCLUDE], exclude: [] };
  const warnings = [];
  const find = (paths = [], settings = {}) =>
    discoverFiles({ ...defaults, paths, ...settings }, (text) => warnings.push(text));
  return { path, warnings, find };
}

const { find, path } = tree([
  'B.test.js',
  'a.spec.mts',
  'app/[id]/é (1).test.ts',
  'app/d/other.test.ts',
  'src/x.js',
  'src/x.test.cjs',
  'test/data.json',
  'test/plain.js',
  'test/types.d.ts',
  'test/unit/x.test.js',
  'test/fixtures/broken.test.js',
  '.cache/hidden.test.js',
  'src/node_modules/dep/dep.test.js',
]);

test('the default finds test and spec files in code-unit order, outside node_modules and hidden folders', () => {
  assert.deepEqual(find(), [
    'B.test.js',
    'a.spec.mts',
    'app/[id]/é (1).test.ts',
    'app/d/other.test.ts',
    'src/x.test.cjs',
    'test/fixtures/broken.test.js',
    'test/unit/x.test.js',
  ]);
});

test('arguments are files, folders or globs', () => {
  const cases = [
    [['test/plain.js', './test/plain.js', path('test/plain.js')], ['test/plain.js']],
    [['src/', 'src'], ['src/x.test.cjs']],
    [['test/*.js'], ['test/plain.js']],
    [['./test/*'], ['test/plain.js']],
    [[`${path('test')}/*/x.*.js`], ['test/unit/x.test.js']],
    [['{src,test/unit}/*.test.*'], ['src/x.test.cjs', 'test/unit/x.test.js']],
    [['test/!(fixtures)/*.js'], ['test/unit/x.test.js']],
    [['app/[id]'], ['app/[id]/é (1).test.ts']],
    [['app/[id]/é (1).test.ts'], ['app/[id]/é (1).test.ts']],
    [['app/[id]/*.ts'], ['app/[id]/é (1).test.ts']],
    [['app/[cd]/*.ts'], ['app/d/other.test.ts']],
    [['.cache'], ['.cache/hidden.test.js']],
    [['**/.cache/*.js'], ['.cache/hidden.test.js']],
    [['{.cache,nowhere}/*.js'], ['.cache/hidden.test.js']],
    [['src/node_modules/dep'], ['src/node_modules/dep/dep.test.js']],
    [['nowhere/*.js'], []],
  ];
  for (const [paths, files] of cases) assert.deepEqual(find(paths), files, paths.join(' '));
});

test('include decides what a folder holds, and a folder that it does not cover gets the default names', () => {
  const include = ['test/**/*.js'];
  assert.deepEqual(find(['test/unit'], { include }), ['test/unit/x.test.js']);
  assert.deepEqual(find(['.'], { include: ['test/*.js'] }), ['test/plain.js']);
  assert.deepEqual(find(['src'], { include }), ['src/x.test.cjs']);
  assert.deepEqual(find([], { include: ['src', 'test/plain.js'] }), ['src/x.test.cjs', 'test/plain.js']);
});

test('exclude drops files and folders, but not a file that is named', () => {
  for (const pattern of [
    'test/fixtures',
    'test/fixtures/',
    '**/fixtures/**',
    '**/fixtures',
    './**/broken.*',
  ]) {
    assert.deepEqual(find(['test'], { exclude: [pattern] }), ['test/unit/x.test.js'], pattern);
  }
  assert.deepEqual(find(['src', 'test/unit'], { exclude: ['test/**/x.*'] }), ['src/x.test.cjs']);
  assert.deepEqual(find(['app'], { exclude: ['app/[id]/**'] }), ['app/d/other.test.ts']);
  assert.deepEqual(find(['B.test.js'], { exclude: ['*.js'] }), ['B.test.js']);
});

test('a checkout may have any name, and tests may lie outside the working folder', () => {
  const outside = tree(['[a] (2)/one.test.js', 'b/two.test.js', 'b/skip/three.test.js'], {}, '[a] (2)');
  assert.deepEqual(outside.find(), ['one.test.js']);
  assert.deepEqual(outside.find([`${outside.path('[a] (2)')}/*.js`]), ['one.test.js']);
  assert.deepEqual(outside.find(['../b'], { exclude: ['**/skip/**'] }), ['../b/two.test.js']);
  assert.deepEqual(outside.find(['../b/*.js']), ['../b/two.test.js']);
});

test('links are followed, loops end, and a file with several names comes once under its real one', () => {
  const linked = tree(
    ['root/z/real.test.js', 'root/y/keep', 'shared/far.test.js', 'above.test.js'],
    {
      'root/alias.test.js': 'z/real.test.js',
      'root/again': 'z',
      'root/up': '..',
      'root/z/toY': '../y',
      'root/y/toZ': '../z',
      'root/self': 'self',
      'root/shared': '../shared',
      'shared/back': '../root',
    },
    'root',
  );
  assert.deepEqual(linked.find(), ['shared/far.test.js', 'z/real.test.js']);
  assert.deepEqual(linked.find(['alias.test.js', 'again', 'z']), ['z/real.test.js']);
  assert.deepEqual(linked.find(['**/again/*.js']), ['again/real.test.js']);
});

test('a path that does not exist is refused, with the nearest one', () => {
  const refusal = (message) => ({ name: 'UsageError', exitCode: 2, message });
  assert.throws(
    () => find(['tset/unit/x.tets.js']),
    refusal('The path tset/unit/x.tets.js does not exist. Did you mean test/unit/x.test.js?'),
  );
  assert.throws(() => find(['B.test.js/x']), refusal('The path B.test.js/x does not exist.'));
  assert.throws(
    () => find([], { include: ['scr'] }),
    refusal(/include entry scr does not exist. Did you mean src\?/),
  );
});

test('an argument with no tests and a broken link get a warning', () => {
  const broken = tree(['a.test.js'], { 'b.test.js': 'gone.js' });
  assert.deepEqual(broken.find(['.', '*.ts']), ['a.test.js']);
  assert.match(broken.warnings.join('\n'), /b\.test\.js: it is a broken link/);
  assert.match(broken.warnings.join('\n'), /No test file was found for \*\.ts/);
});

test('folders that cannot match are not read', (t) => {
  const readdir = t.mock.method(process.getBuiltinModule('node:fs'), 'readdirSync');
  assert.deepEqual(find(['t*/unit/*.js']), ['test/unit/x.test.js']);
  assert.deepEqual(
    readdir.mock.calls.map((call) => call.arguments[0]),
    ['.', 'test', 'test/unit'].map(path),
  );
});

// Tools that do their work as a process exits.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readdirSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { bin, project, repository, start } from '../support/project.js';
import { recordedProject, testFile, WAYS } from '../support/verdicts.js';
import { buildAddon } from './addon.js';

for (const way of WAYS) {
  test(`gcov counts what each test and statement has run in an addon (${way.join(' ')})`, async () => {
    const addon = buildAddon('--coverage');
    const source = `const addon = require(${JSON.stringify(addon)});
      test('a', () => addon.crashIn('nothing'));
      test('b', () => expect.death(() => { addon.printAtExit(); process.exit(1); }));
      test('c', () => {});`;
    const run = await project({ 'T.test.cjs': testFile(source) }).run(way);
    assert.equal(run.code, 0, run.output);
    const cwd = dirname(addon);
    const data = readdirSync(cwd).find((name) => name.endsWith('.gcda'));
    const report = execFileSync('gcov', ['--stdout', data], { cwd, encoding: 'utf8' });
    const wasRun = (name) => new RegExp(`^ +\\d+:.*napi_value ${name}\\(`, 'm').test(report);
    assert.deepEqual(['CrashIn', 'PrintAtExit', 'Leak'].map(wasRun), [true, true, false]);
    rmSync(cwd, { recursive: true });
  });

  test(`nyc counts every test, hook and statement (${way.join(' ')})`, async () => {
    const names = ['first', 'second', 'dying', 'hook', 'last', 'otherFile', 'never'];
    const folder = project({
      'package.json': '{}',
      'lib.js': names.map((name) => `exports.${name} = function ${name}() {};`).join('\n'),
      'T.test.cjs': testFile(`const lib = require('./lib.js'); afterAll(() => lib.hook());
        test('a', () => lib.first()); test('b', () => lib.second());
        test('c', () => expect.death(() => { lib.dying(); process.exit(1); })); test('d', () => lib.last());`),
      'U.test.cjs': testFile("test('a', () => require('./lib.js').otherFile());"),
    });
    const nyc = join(repository, 'test/oracle/packages/node_modules/nyc/bin/nyc.js');
    const args = [nyc, '--reporter=json', process.execPath, bin, '--jobs=1', ...way];
    const run = await start(process.execPath, args, { cwd: folder.root }).ended;
    assert.equal(run.code, 0, run.output);
    const { f, fnMap } = JSON.parse(folder.read('coverage/coverage-final.json'))[folder.path('lib.js')];
    assert.deepEqual(
      Object.keys(f)
        .filter((id) => f[id] === 0)
        .map((id) => fnMap[id].name),
      ['never'],
    );
  });
}

test('under AddressSanitizer a clean test passes, and one that leaks fails', async () => {
  const addon = JSON.stringify(buildAddon('-fsanitize=address'));
  const LD_PRELOAD = execFileSync('c++', ['-print-file-name=libasan.so'], { encoding: 'utf8' }).trim();
  const { run } = recordedProject({
    'Clean.test.cjs': testFile(`test('a', () => void require(${addon})); test('b', () => {});`),
    'Leaks.test.cjs': testFile(`test('a', () => require(${addon}).leak()); test('b', () => {});`),
  });
  const clean = await run(['--style=threadsafe', 'Clean.test.cjs'], { env: { LD_PRELOAD } });
  assert.deepEqual([clean.code, clean.stderr], [0, ''], clean.output);
  const leaks = await run(['--style=threadsafe', 'Leaks.test.cjs'], { env: { LD_PRELOAD } });
  assert.deepEqual(leaks.statuses, ['Leaks.a failed', 'Leaks.b passed'], leaks.output);
  assert.match(leaks.of('Leaks.a').output, /LeakSanitizer: detected memory leaks/);
});

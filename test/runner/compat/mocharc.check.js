// --mocha with the settings in each format, read by an installed mocha, which has to run the same tests.
import assert from 'node:assert/strict';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { repository, start } from '../../support/project.js';
import { recordedProject } from '../../support/verdicts.js';
import { SETTINGS, SUITE, TITLES } from './mocha-suite.js';

const json = JSON.stringify(SETTINGS);
const FORMATS = {
  '.mocharc.cjs': `module.exports = ${json};`,
  '.mocharc.jsonc': `/* A comment. */ ${json}`,
  '.mocharc.yml': Object.entries(SETTINGS)
    .map(([key, value]) => `${key}: ${JSON.stringify(value)}`)
    .join('\n'),
  'package.json': `{ "mocha": ${json} }`,
};
const INSTALLED = {
  11: ['benchmarks/peers', FORMATS],
  12: ['test/guest/packages/newest', { ...FORMATS, '.mocharc.mjs': `export default ${json};` }],
};

for (const [version, [home, formats]] of Object.entries(INSTALLED)) {
  const mocha = join(repository, home, 'node_modules/mocha');
  test(`a file may import its functions from mocha ${version}`, async () => {
    const folder = recordedProject({
      'test/a.mjs': "import { it } from 'mocha'; it('a', () => {});",
      'test/b.cjs': "require('mocha').it('b', () => {});",
    });
    symlinkSync(mocha, folder.path('node_modules/mocha'));
    const run = await folder.run(['--mocha', '--strict']);
    assert.deepEqual(run.statuses, ['a.a passed', 'b.b passed'], run.output);
  });
  for (const [name, text] of Object.entries(formats)) {
    test(`mocha ${version} and ${name}`, async () => {
      const folder = recordedProject({ ...SUITE, [name]: text });
      symlinkSync(mocha, folder.path('node_modules/mocha'));
      const theirs = await start(process.execPath, [join(mocha, 'bin/mocha.js'), '--reporter=json'], {
        cwd: folder.root,
      }).ended;
      assert.deepEqual(
        JSON.parse(theirs.stdout)
          .passes.map(({ title }) => title)
          .sort(),
        TITLES,
      );
      const log = folder.takeLog();
      const ours = await folder.run(['--mocha']);
      assert.deepEqual(
        [ours.code, ours.results.map(({ title }) => title).sort(), ours.notices],
        [0, TITLES, []],
        ours.output,
      );
      assert.deepEqual(folder.takeLog(), log);
    });
  }
}

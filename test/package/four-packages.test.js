// tinypool, execa, picomatch and node-pty each have a job. Without its package, that job is not done.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { repository } from '../support/project.js';
import { recordedProject, testFile } from '../support/verdicts.js';

const manifestOf = (folder) => JSON.parse(readFileSync(join(repository, folder, 'package.json'), 'utf8'));
const { dependencies, optionalDependencies } = manifestOf('.');

const JOBS = {
  tinypool: '() => {}',
  picomatch: '() => {}',
  execa: "() => expect.death(command('false'))",
  '@lydell/node-pty': '() => expect.death(() => process.exit(1), { tty: true })',
};

const hiding = (name) => `const Module = require('module'), resolve = Module._resolveFilename;
  Module._resolveFilename = (request, ...rest) => resolve(request === '${name}' ? 'hidden-${name}' : request, ...rest);`;

for (const [name, body] of Object.entries(JOBS)) {
  for (const style of ['fast', 'threadsafe']) {
    test(`${name} is a dependency, and a run needs it (${style})`, async () => {
      assert.ok(name in { ...dependencies, ...optionalDependencies });
      const folder = recordedProject({
        'T.test.cjs': testFile(`test('a', ${body});`),
        'hide.cjs': hiding(name),
      });
      assert.equal((await folder.run([`--style=${style}`])).code, 0);
      const run = await folder.run([`--style=${style}`], { nodeArgs: ['--require=./hide.cjs'] });
      assert.ok(run.code !== 0 && run.output.includes(`hidden-${name}`), run.output);
    });
  }
}

test('the half of tinypool that is bundled has the version of the half that gets installed', () => {
  assert.equal(dependencies.tinypool, manifestOf('node_modules/tinypool').version);
});

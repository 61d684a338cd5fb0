import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from '../../support/project.js';
import { testFile } from '../../support/verdicts.js';

const files = { 'T.test.cjs': testFile("test('a', () => {});") };

test('a listener whose promise never settles is named, and is waited for only once', async () => {
  const run = await project({
    ...files,
    // The config runs in the coordinator, so it can make the long waits short.
    'deathtest.config.cjs': `const { setTimeout: plain } = globalThis;
      globalThis.setTimeout = (callback, ms, ...rest) => ms === 120000
        ? plain(() => { console.error('deadline'); callback(); }, 1000)
        : plain(callback, ms === 5000 ? 0 : ms, ...rest);
      class Uploader { onTestEnd() { return new Promise(() => {}); } onTestProgramEnd() { return new Promise(() => {}); } }
      module.exports = { listeners: [{}, new Uploader()] };`,
  }).run();
  assert.equal(run.code, 1);
  assert.match(
    run.stdout,
    /listeners\[1\] \(Uploader\) returned a promise from onTestEnd that did not settle/,
  );
  assert.equal(run.stderr.match(/^deadline$/gm).length, 1);
});

import assert from 'node:assert/strict';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { project, temporaryFolder } from '../../support/project.js';
import { testFile } from '../../support/verdicts.js';

test('a path that reaches the working folder through a link names its files as a relative one does', async () => {
  const folder = project({ 'a.test.cjs': testFile("test('t', () => {});") });
  const link = join(temporaryFolder(), 'link');
  symlinkSync(folder.root, link);
  for (const argument of [join(link, 'a.test.cjs'), link, join(link, '*.test.cjs')]) {
    const run = await folder.run([argument, '--output=junit:report.xml']);
    assert.equal(run.code, 0, run.output);
    assert.match(folder.read('report.xml'), /classname="a\.test\.cjs"/);
  }
});

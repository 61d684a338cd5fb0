// The matchers have types under each runner's `expect`, and the declarations need neither runner to be installed.
import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { project, repository, start } from '../support/project.js';
import { install } from './support.js';

const USES = `import { command } from 'deathtest';
import { deathMatchers } from 'deathtest/expect';
expect.extend(deathMatchers);
export async function uses(): Promise<void> {
  const done: Promise<void> = expect(() => process.exit(2)).toExit(2, /usage/, { timeout: 100 });
  await done;
  await expect(command('tool')).toExit('SIGABRT', { stdout: expect.stringContaining('a') });
  await expect(() => {}).toDie(expect.stringContaining('checksum'));
  // @ts-expect-error: the status is missing
  await expect(() => {}).toExit();
  // @ts-expect-error: there is no such option
  await expect(() => {}).toDie({ stder: 'a' });
}`;

/** Name → [file, its text, global types]. */
const CASES = {
  vitest: ['a.mts', `import { expect } from 'vitest';\n${USES}`, []],
  '@types/jest': ['a.cts', USES, ['jest']],
  '@jest/globals': ['a.cts', `import { expect } from '@jest/globals';\n${USES}`, []],
  'no runner': ['a.mts', "export { deathMatchers } from 'deathtest/expect';", []],
};

for (const [name, [file, source, types]] of Object.entries(CASES)) {
  test(`types with ${name}`, async () => {
    const compilerOptions = {
      strict: true,
      noEmit: true,
      target: 'es2023',
      module: 'nodenext',
      types: ['node', ...types],
    };
    const folder = project({
      [file]: source,
      'tsconfig.json': JSON.stringify({ compilerOptions, files: [file] }),
    });
    install(folder);
    if (name === 'no runner')
      for (const each of ['vitest', 'expect']) rmSync(folder.path(`node_modules/${each}`));
    const tsc = join(repository, 'node_modules/typescript/bin/tsc');
    const { output } = await start(process.execPath, [tsc, '--pretty', 'false'], { cwd: folder.root }).ended;
    // The runners' own declarations have errors with these settings, and ours are checked all the same.
    const ours = output.split('\n').filter((line) => /^(a\.|node_modules\/deathtest|error)/.test(line));
    assert.deepEqual(ours, []);
  });
}

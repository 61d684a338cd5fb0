import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  assert,
  currentTest,
  environment,
  exitedWithCode,
  expect,
  killedBySignal,
  script,
  suite,
  test,
} from 'deathtest';
import { matchesSnapshot } from 'deathtest/matchers';
import { loadCatalogue, main, parsePort } from '../src/cli.js';

const stock = (...args: string[]) => script(new URL('../src/bin.ts', import.meta.url), args);

suite('CliDeathTest', () => {
  test('rejects an unknown flag', async () => {
    await expect.exit(() => main(['--bad']), exitedWithCode(2), /usage/);
  });

  test('prints its usage, also into a pipe', async () => {
    await expect.exit(stock(), exitedWithCode(2), { pipe: true, stderr: matchesSnapshot() });
  });

  test('rejects bad ports', async () => {
    for (const port of ['-1', '70000', 'http']) {
      await expect.exit(() => parsePort(port), exitedWithCode(2), `port out of range: ${port}`);
    }
  });

  test('aborts on a corrupt catalogue', async () => {
    const file = join(currentTest().tmpDir, 'corrupt.json');
    writeFileSync(file, '{ "apples": -1 }');
    await assert.exit(() => loadCatalogue(file), killedBySignal('SIGABRT'), /corrupt/);
  });

  test('drains on SIGTERM', async () => {
    await expect.exit(() => main(['--catalogue', environment('catalogue').file]), exitedWithCode(0), {
      stdout: 'drained',
      async interact(child) {
        const [, url] = await child.waitFor(/listening on (\S+)/);
        expect.eq(await (await fetch(`${url}/apples`)).text(), '3');
        child.kill('SIGTERM');
      },
    });
  });
});

// The drivers' tests take their set-up from docs/ci.md, so the recipes there are known to work.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { repository } from '../support/project.js';

/** The block whose first line is a comment that holds the file's name. */
export function recipe(name) {
  const blocks = readFileSync(join(repository, 'docs/ci.md'), 'utf8').split(/^```\w*\n/m);
  const block = blocks.find((text) => text.startsWith(`# ${name}\n`));
  assert.ok(block, `docs/ci.md has no recipe for ${name}`);
  return block;
}

/** For a test's `skip` option, which prints the reason. */
export function unlessInstalled(program, debianPackage) {
  const isMissing = spawnSync('sh', ['-c', 'command -v "$0"', program]).status !== 0;
  return isMissing && `${program} is not installed (Debian: ${debianPackage})`;
}

/** The recipes start `node` by name, and it should be the one that runs these tests. */
export const PATH = `${dirname(process.execPath)}${delimiter}${process.env.PATH}`;

export const SUITE = `
const { suite, test, expect, skip, exitedWithCode } = require('deathtest');
console.log('Loading.');
suite('Port', () => {
  test('Parses', () => expect.eq(Number('80'), 80));
  test('takes host:port - or not', () => expect.eq(1, 2));
  test('Crashes', () => process.abort());
  test('Skips', () => skip('not here'));
  test('DISABLED_Later', () => expect.true(false));
});
suite('PortDeathTest', () => {
  test('Exits', () => expect.exit(() => process.exit(2), exitedWithCode(2)));
});
`;

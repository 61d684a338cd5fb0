// Each probe can fail: doctor names the part that has been taken away.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from '../../support/project.js';
import { REMOVALS, removing } from './removals.js';

/** Our loader has a thread to fall back on, so this takes that away too. */
const MORE = { 'the hooks of import': "require('module').register = () => {};" };

for (const [name, removal] of Object.entries(REMOVALS)) {
  test(`doctor misses ${name}`, async () => {
    const folder = project({ 'remove.cjs': `${removing(removal)}\n${MORE[name] ?? ''}` });
    const { stdout } = await folder.run(['doctor'], { nodeArgs: [`--require=${folder.path('remove.cjs')}`] });
    assert.match(
      stdout.split('\n').find((line) => line.startsWith(`  ${name} `)) ?? '',
      /does not work: /,
      stdout,
    );
  });
}

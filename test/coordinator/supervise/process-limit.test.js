import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { chmodSync, readdirSync, readFileSync } from 'node:fs';
import { test } from 'node:test';
import { isRunning } from '../../support/processes.js';
import { bin, project, start } from '../../support/project.js';
import { testFile, until } from '../../support/verdicts.js';

/** The limit counts all of a user's threads, so it takes a user that nothing else runs as. */
const user = 1_000_000 + process.pid;
const asUser = [`--reuid=${user}`, `--regid=${user}`, '--clear-groups'];
const skip =
  spawnSync('setpriv', [...asUser, process.execPath, '--check', bin]).status !== 0 &&
  'It takes root to become another user, and a Node and a checkout that this user may read.';

function isOfUser(pid) {
  try {
    return readFileSync(`/proc/${pid}/status`, 'utf8').includes(`\nUid:\t${user}\t`) && isRunning(pid);
  } catch {
    return false;
  }
}

async function runWithLimit(limit) {
  const folder = project({ 'T.test.cjs': testFile("test('a', () => {});") });
  chmodSync(folder.root, 0o777);
  const words = [...asUser, 'prlimit', `--nproc=${limit}`, process.execPath, bin];
  const run = await start('setpriv', words, { cwd: folder.root }).ended;
  await until(() => !readdirSync('/proc').some(isOfUser), 'every process to end');
  return run;
}

for (const limit of [12, 16, 20]) {
  test(`a limit of ${limit} processes is named, and nothing is left behind`, { skip }, async () => {
    const { code, output } = await runWithLimit(limit);
    assert.match(output, new RegExp(`limit of ${limit} processes and threads \\(ulimit -u\\)`));
    assert.doesNotMatch(output, /timed out/);
    assert.equal(code, 1);
  });
}

test('a limit that leaves room is not mentioned', { skip }, async () => {
  const { code, output } = await runWithLimit(60);
  assert.doesNotMatch(output, /ulimit/);
  assert.equal(code, 0);
});

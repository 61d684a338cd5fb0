// The package as a user gets it.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { cpSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { before, test } from 'node:test';
import { cleanEnv, repository, start, temporaryFolder } from '../support/project.js';
import { tarball } from '../support/tools.js';

const npmEnv = { ...cleanEnv, NODE_EXTRA_CA_CERTS: process.env.NODE_EXTRA_CA_CERTS };
const tool = (name, ...args) => start(join(repository, 'node_modules/.bin', name), args).ended;

const TESTS = `import { exitedWithCode, expect, test } from 'deathtest';
enum Code { Usage = 2 }
test('dies', () => expect.exit(() => process.exit(Code.Usage), exitedWithCode(2)));
test('tty', () => expect.exit(() => process.exit(process.stdout.isTTY ? 3 : 4), exitedWithCode(3), { tty: true }));`;

let user;
const installed = (path) => join(user, 'node_modules', path);
const deathtest = (...args) =>
  start(installed('.bin/deathtest'), args, {
    cwd: user,
    env: { CXX: 'no-such-compiler', XDG_CACHE_HOME: user },
  }).ended;

before(() => {
  user = temporaryFolder();
  writeFileSync(join(user, 'package.json'), '{}');
  writeFileSync(join(user, 'a.test.ts'), TESTS);
  execFileSync('npm', ['install', '--prefer-offline', tarball], { cwd: user, env: npmEnv, stdio: 'pipe' });
});

test('the tarball runs a death test on the fast style', async () => {
  const run = await deathtest('--style=fast');
  assert.match(run.output, /PASSED {2}2 passed/);
  assert.equal(run.code, 0);
  assert.match(
    (await deathtest('doctor')).stdout,
    /fast style +works\nthreadsafe style +works\nterminal \(tty\) +works/,
  );
});

test('publint and attw accept it', async () => {
  for (const run of [await tool('publint', '--strict', tarball), await tool('attw', tarball)])
    assert.equal(run.code, 0, run.output);
});

test('without node-pty only tty fails, and says what to install', async () => {
  rmSync(installed('@lydell'), { recursive: true });
  const run = await deathtest();
  assert.match(run.stdout, /npm install --save-dev @lydell\/node-pty[\s\S]*1 failed, 1 passed/);
});

test('with no usable addon and no compiler it runs threadsafe, and says once what to do', async () => {
  writeFileSync(installed(`deathtest/prebuilds/${process.platform}-${process.arch}.node`), 'not an addon');
  cpSync(join(user, 'a.test.ts'), join(user, 'b.test.ts'));
  const run = await deathtest('--filter=*.dies');
  const advice =
    /threadsafe style, because the native addon does not load .* Install g\+\+, then run `npx deathtest doctor`/g;
  assert.deepEqual([run.code, run.output.match(advice).length], [0, 1]);
  const fast = await deathtest('--filter=*.dies', '--style=fast');
  assert.deepEqual([fast.code, /fast style is unavailable: the native addon/.test(fast.output)], [1, true]);
  assert.deepEqual([run.stderr.includes('building'), fast.stderr], [true, '']);
  const doctor = await deathtest('doctor');
  assert.match(
    doctor.stdout,
    /fast style +does not work: .*addon.*\nthreadsafe style +works\nterminal \(tty\) +does not work/,
  );
  assert.match(doctor.stderr, /building the native addon/);
  assert.doesNotMatch(doctor.stdout, /run `npx deathtest doctor`/);
});

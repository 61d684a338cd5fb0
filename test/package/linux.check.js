// The shipped addons on other kinds of Linux.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { chmodSync, copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { repository, start, temporaryFolder } from '../support/project.js';
import { casesIn, projectWithTarball, tool } from '../support/tools.js';

const TESTS = `const { test, expect, exitedWithCode } = require('deathtest');
test('dies', () => expect.exit(() => process.exit(2), exitedWithCode(2)));
test('aborts', () => process.abort());
test('survives', () => expect.death(() => {}));`;
const output = (file, ...args) => execFileSync(file, args, { encoding: 'utf8' });

async function assertVerdicts(folder, node, ...args) {
  const run = await start(node, [folder.bin, '--output=json:report.json', ...args], { cwd: folder.root })
    .ended;
  const { dies, aborts, survives } = casesIn(folder.read('report.json'));
  assert.deepEqual([run.code, dies.status], [1, 'passed'], run.output);
  assert.match(aborts.text, /killed by SIGABRT/);
  assert.match(survives.text, /failed to die/);
}

test('no shipped addon needs more than glibc 2.28', () => {
  const { home } = projectWithTarball();
  for (const arch of ['x64', 'arm64']) {
    const symbols = output('readelf', '--dyn-syms', '--wide', join(home, `prebuilds/linux-${arch}.node`));
    const minors = Array.from(symbols.matchAll(/@GLIBC_2\.(\d+)/g), ([, minor]) => Number(minor));
    assert.ok(minors.length > 0 && Math.max(...minors) <= 28, `${arch} needs 2.${Math.max(...minors)}`);
  }
});

test('on glibc 2.28, the fast style and borrowing work', async () => {
  const folder = projectWithTarball({ 'a.test.js': TESTS });
  const node = folder.path('node');
  const libraries = tool('glibc/x86_64-conda-linux-gnu/sysroot/lib64');
  copyFileSync(process.execPath, node);
  output(
    'patchelf',
    '--set-interpreter',
    `${libraries}/ld-2.28.so`,
    '--force-rpath',
    '--set-rpath',
    `${libraries}:${tool('glibc/lib')}`,
    node,
  );
  assert.equal(output(node, '-p', 'process.report.getReport().header.glibcVersionRuntime'), '2.28\n');
  await assertVerdicts(folder, node, '--style=fast');
  assert.match(output(node, folder.bin, 'doctor'), /borrowed memory +works/);
});

test("the source compiles against musl's headers, and asks for nothing that musl lacks", () => {
  const addon = join(temporaryFolder(), 'addon.node');
  const version = output('g++', '-dumpversion').trim();
  const folders = [
    `/usr/include/c++/${version}`,
    `/usr/include/x86_64-linux-gnu/c++/${version}`,
    '/usr/include/x86_64-linux-musl',
    output('g++', '-print-file-name=include').trim(),
  ];
  // Debian's libstdc++ is made for glibc, and its headers use two names from there.
  const CXXFLAGS = `-nostdinc -D__GLIBC_PREREQ(a,b)=0 -D__locale_t=locale_t ${folders.map((path) => `-isystem ${path}`).join(' ')}`;
  execFileSync(process.execPath, [join(repository, 'scripts/build-addon.js'), '--to', addon], {
    env: { ...process.env, CXXFLAGS },
  });
  const inMusl = new Set(
    output('nm', '--dynamic', '--defined-only', '--just-symbols', '/usr/lib/x86_64-linux-musl/libc.so').split(
      '\n',
    ),
  );
  const fromLibc = Array.from(
    output('nm', '--dynamic', addon).matchAll(/ U (\w+)@GLIBC_/g),
    ([, name]) => name,
  );
  assert.ok(fromLibc.includes('fork'));
  assert.deepEqual(
    fromLibc.filter((name) => !inMusl.has(name)),
    [],
  );
});

/** The kernel is not told of the emulator, so each Node that we start has to come through this script too. */
function arm64Project() {
  const folder = projectWithTarball({
    'a.test.js': TESTS,
    'emulated.cjs': "process.execPath = __dirname + '/node'; process.execArgv.shift();",
  });
  const emulator = `qemu-aarch64 -L /usr/aarch64-linux-gnu ${tool('arm64/bin/node')}`;
  folder.write('node', `#!/bin/sh\nexec ${emulator} --require=${folder.path('emulated.cjs')} "$@"\n`);
  chmodSync(folder.path('node'), 0o755);
  return folder;
}

test('on arm64 the addon loads, and forks a child that exits', () => {
  const folder = arm64Project();
  const script = `const addon = require('${folder.home}/prebuilds/linux-arm64.node');
    const AMONG_THREADS = 4, pid = addon.fork(AMONG_THREADS);
    if (pid === 0) process.exit(7);
    console.log(process.arch, addon.missingSymbol(), addon.reap(pid, 1)[1], addon.fileOfFunction(fs.stat));`;
  assert.equal(output(folder.path('node'), '-e', script), 'arm64 undefined 7 node:fs\n');
});

// The emulator aborts when a fork starts a thread, as the fast style's trial does.
test('on arm64 the verdicts are right, in whichever style the trial allows', async () => {
  const folder = arm64Project();
  await assertVerdicts(folder, folder.path('node'));
});

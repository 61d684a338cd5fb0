import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdirSync, symlinkSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { project, repository, start, temporaryFolder } from '../support/project.js';
import { PATH, recipe, SUITE, unlessInstalled } from './ci-recipes.js';

const forwarding = (...rules) =>
  rules.map((rule) => `def ${rule}(**attributes):\n    native.${rule}(**attributes)\n`).join('\n');

/** Local stand-ins for the repositories that Bazel would otherwise download. */
const STAND_INS = {
  rules_cc: {
    'cc/BUILD': '',
    'cc/defs.bzl': forwarding('cc_binary', 'cc_library', 'cc_test', 'cc_toolchain', 'cc_toolchain_suite'),
  },
  rules_java: {
    'java/BUILD': '',
    'java/defs.bzl': forwarding(
      'java_binary',
      'java_import',
      'java_library',
      'java_runtime',
      'java_toolchain',
    ),
  },
  remote_coverage_tools: {
    BUILD: ['coverage_report_generator', 'lcov_merger']
      .map((name) => `filegroup(name = "${name}", visibility = ["//visibility:public"])\n`)
      .join(''),
  },
};

function offlineFlags() {
  const overrides = Object.entries(STAND_INS).map(
    ([name, files]) => `--override_repository=${name}=${project({ WORKSPACE: '', ...files }).root}`,
  );
  return ['--experimental_repository_disable_download', ...overrides];
}

function workspace() {
  const created = project({
    WORKSPACE: '',
    'deathtest.bzl': recipe('deathtest.bzl'),
    'BUILD.bazel': recipe('BUILD.bazel'),
    'test/port.test.js': SUITE,
  });
  // Only what an installed package holds: the recipe's glob would take in the whole repository.
  const installed = created.path('node_modules/deathtest');
  unlinkSync(installed);
  mkdirSync(installed);
  for (const name of ['package.json', 'bin', 'dist'])
    symlinkSync(join(repository, name), join(installed, name));
  return created;
}

test('Bazel shards a suite with shard_count', {
  skip: unlessInstalled('bazel', 'bazel-bootstrap'),
}, async (t) => {
  const { root, read } = workspace();
  const outputRoot = temporaryFolder();
  // Bazel leaves read-only folders, which only root could remove.
  t.after(() => execFileSync('chmod', ['-R', 'u+w', outputRoot]));
  // In batch mode no server is left behind. The system's rc file stays: Debian's Bazel needs it to start.
  const startup = ['--batch', '--nohome_rc', `--output_user_root=${outputRoot}`];
  const command = [...startup, 'test', '//:tests', '--test_output=errors', ...offlineFlags()];
  const bazel = (...args) =>
    start('bazel', [...command, ...args], { cwd: root, env: { PATH }, timeout: 600_000 }).ended;
  const ranIn = (shard) => {
    const xml = read(`bazel-testlogs/tests/shard_${shard}_of_3/test.xml`);
    const cases = xml
      .split('<testcase ')
      .slice(1)
      .filter((text) => text.includes('status="run"'));
    return cases.map((text) => /^name="(\w+)"/.exec(text)[1] + (text.includes('<failure') ? ' failed' : ''));
  };

  await t.test('each test runs in one shard, and a failure fails the target', async () => {
    const { code, output } = await bazel();
    assert.equal(code, 3, output);
    assert.deepEqual([1, 2, 3].map(ranIn), [
      ['Exits', 'Crashes failed'],
      ['Parses', 'Skips'],
      ['takes_host_port_or_not failed'],
    ]);
  });

  await t.test('--test_filter selects, and the shards that it leaves empty pass', async () => {
    const { code, output } = await bazel('--test_filter=*.Parses');
    assert.equal(code, 0, output);
    assert.deepEqual([1, 2, 3].map(ranIn), [['Parses'], [], []]);
  });
});

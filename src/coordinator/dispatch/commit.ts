// Which commit a shard has tested, so that `merge` can refuse shards of different ones.

const GIT_TIMEOUT_MS = 5000;
/** For a job that has the files without their repository, or without git. */
const CI_VARIABLES = [
  'GITHUB_SHA',
  'CI_COMMIT_SHA',
  'CIRCLE_SHA1',
  'BUILDKITE_COMMIT',
  'BUILD_SOURCEVERSION',
  'GIT_COMMIT',
];
const COMMIT = /^([\da-f]{40}|[\da-f]{64})$/;

export function findCommit(root: string, env: NodeJS.ProcessEnv): string | undefined {
  const { spawnSync } = require('node:child_process') as typeof import('node:child_process');
  const git = spawnSync('git', ['rev-parse', 'HEAD'], {
    cwd: root,
    encoding: 'utf8',
    timeout: GIT_TIMEOUT_MS,
  });
  return [git.stdout?.trim(), ...CI_VARIABLES.map((name) => env[name])].find((text) =>
    COMMIT.test(text ?? ''),
  );
}

import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { test } from 'node:test';
import { bin, project, start } from '../support/project.js';
import { recipe } from './ci-recipes.js';

const commandsIn = (file) => recipe(file).match(/(?<=npx deathtest ).*/g);

test("GitHub's and GitLab's commands give one report, which fails without a shard", async () => {
  const [githubShard, merge] = commandsIn('.github/workflows/test.yml');
  const [gitlabShard, gitlabMerge] = commandsIn('.gitlab-ci.yml');
  assert.equal(`${gitlabMerge} --reporter=github`, merge);
  const { root, read, path } = project({
    'a.test.js': `for (const name of 'abcde') require('deathtest').test(name, () => {});`,
  });
  const run = (args, env) =>
    start('sh', ['-c', `"$0" "$1" ${args}`, process.execPath, bin], {
      cwd: root,
      env: { CI: 'true', ...env },
    }).ended;

  // Each recipe runs two of the four shards.
  for (const [index, command] of [githubShard, githubShard, gitlabShard, gitlabShard].entries()) {
    const shard = String(index + 1);
    const args = command.replaceAll(/\$\{\{ matrix.shard \}\}/g, shard);
    const { code, output } = await run(args, { CI_NODE_INDEX: shard, CI_NODE_TOTAL: '4' });
    assert.equal(code, 0, output);
  }
  const merged = await run(merge);
  assert.equal(merged.code, 0, merged.output);
  assert.equal(JSON.parse(read('merged.json')).tests, 5);
  assert.match(read('merged.xml'), /<testsuites name="deathtest" tests="5"/);

  rmSync(path('reports/3.json'));
  const incomplete = await run(merge);
  assert.equal(incomplete.code, 1);
  assert.match(incomplete.output, /3.*missing/);
});

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from '../../support/project.js';
import { testFile } from '../../support/verdicts.js';

const SOURCE = testFile("test('a', () => {}); test('b', () => expect.false(__dirname.endsWith('two')));");
const filesIn = (json) => JSON.parse(json).testsuites.map(({ deathtest }) => deathtest.file);

test('reports of different packages merge, each with its own shards', async () => {
  const folder = project({
    'pnpm-workspace.yaml': '',
    'packages/one/T.test.cjs': SOURCE,
    'packages/two/T.test.cjs': SOURCE,
  });
  const runIn = (name, ...args) => folder.run(args, { cwd: folder.path(`packages/${name}`) });
  await runIn('one', '--shard=1/2', '--output=json:../../1.json');
  await runIn('one', '--shard=2/2', '--output=json:../../2.json');
  await runIn('two', '--output=json:../../3.json');

  const { stdout } = await folder.run(['merge', '1.json', '2.json', '3.json', '--output=json:all.json']);
  assert.match(stdout, /^ +packages\/two\/T\.test\.cjs:1\b[\s\S]*^FAILED {2}1 failed, 3 passed/m);
  assert.doesNotMatch(stdout, /[ (]T\.test\.cjs:/);
  assert.deepEqual(filesIn(folder.read('all.json')), ['packages/one/T.test.cjs', 'packages/two/T.test.cjs']);
  assert.match(
    (await folder.run(['merge', '1.json', '3.json'])).stdout,
    /Shard 2 of 2 is missing for packages\/one/,
  );
  assert.match((await folder.run(['merge', 'all.json', '3.json'])).stdout, /3\.json repeats 2 tests/);

  // The merged report serves as timings within a package: the slower test goes to the first shard.
  const all = JSON.parse(folder.read('all.json'));
  all.testsuites[0].testsuite[1].time = '60s';
  all.deathtest.files = [];
  folder.write('all.json', JSON.stringify(all));
  assert.match((await runIn('one', '--list', '--shard=1/2', '--timings=../../all.json')).stdout, /^T\.b /);
});

test('packages of different repositories go by their names', async () => {
  const merging = project();
  for (const name of ['x', 'y']) {
    const folder = project({ 'package.json': JSON.stringify({ name }), 'T.test.cjs': SOURCE });
    await folder.run([`--output=json:${merging.path(`${name}.json`)}`]);
  }
  assert.equal((await merging.run(['merge', 'x.json', 'y.json', '--output=json:all.json'])).code, 0);
  assert.deepEqual(filesIn(merging.read('all.json')), ['x/T.test.cjs', 'y/T.test.cjs']);
});

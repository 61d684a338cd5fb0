import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from '../../support/project.js';
import { testFile } from '../../support/verdicts.js';

const FILES = {
  'A.test.cjs': testFile(`test('passes', () => {});
    test('a | <b> *c*\\n# d', () => { throw new Error('\\n\`\`\`\\n# heading'); });
    test('flakes', { retries: 1 }, () => { if (!fs.existsSync('seen')) { fs.writeFileSync('seen', ''); throw new Error('first try'); } });`),
  'B.test.cjs': testFile("test('other', () => {});"),
};

test('--slowest lists tests and files, with set-up apart, after a run or a merge', async () => {
  const folder = project(FILES);
  const run = await folder.run(['--slowest=1', '--output=json:r.json']);
  assert.match(
    run.stdout,
    /Slowest tests:\n.*\.test\.cjs › .*\n\nSlowest files:\n +total +tests +set-up\n.*\.test\.cjs\n\n/,
  );
  assert.match(run.stdout, /\nFAILED .*\n$/);
  const tap = await folder.run(['--slowest=1', '--reporter=tap']);
  assert.deepEqual(
    [tap.stdout, tap.stderr].map((text) => text.includes('Slowest')),
    [false, true],
  );

  const report = JSON.parse(folder.read('r.json'));
  for (const { testsuite } of report.testsuites)
    for (const each of testsuite) each.time = each.name === 'passes' ? '3s' : '1s';
  for (const each of report.deathtest.files)
    Object.assign(each, { load: '1s', hooks: each.file[0] === 'B' ? '8s' : '0s' });
  folder.write('r.json', JSON.stringify(report));
  const { stdout } = await folder.run(['merge', 'r.json', '--slowest=1']);
  assert.match(
    stdout,
    /Slowest tests:\n +3\.0 s {2}A\.test\.cjs › passes\n\n.*\n.*\n +10\.0 s +1\.0 s +9\.0 s {2}B\.test\.cjs\n\n/,
  );

  for (const [args, message] of [
    [['--slowest=many'], /--slowest must be a whole number/],
    [['merge', 'r.json', '--reporter=tap'], /merge has no tap reporter/],
  ])
    assert.match((await folder.run(args)).stderr, message);
});

test("the github reporter appends a job summary, in which users' text stays text", async () => {
  const folder = project({ ...FILES, 'run.md': 'Earlier.', 'merge.md': '' });
  await folder.run(['--reporter=github', '--output=json:r.json'], { env: { GITHUB_STEP_SUMMARY: 'run.md' } });
  await folder.run(['merge', 'r.json'], { env: { GITHUB_STEP_SUMMARY: 'merge.md' } });
  assert.equal(folder.read('merge.md'), '');
  await folder.run(['merge', 'r.json', '--reporter=github'], { env: { GITHUB_STEP_SUMMARY: 'merge.md' } });
  assert.match(folder.read('run.md'), /^Earlier\.\n## /);
  for (const text of [folder.read('run.md'), folder.read('merge.md')]) {
    assert.deepEqual(text.replace(/^(`{3,})text\n[\s\S]*?^\1$/gm, '').match(/^#.*/gm), [
      '## deathtest: FAILED',
      '### Failures',
      String.raw`#### A\.test\.cjs › a \| \<b\> \*c\*\\n\# d`,
      '### Passed only on a retry',
      String.raw`#### A\.test\.cjs › flakes`,
      '### Slowest tests',
      '### Slowest files',
    ]);
    assert.match(text, /^1 failed, 1 flaky, 2 passed \([\s\S]*^````text\nA\.test\.cjs:2\n[\s\S]*first try/m);
  }
  const unwritable = await folder.run(['B.test.cjs', '--reporter=github'], {
    env: { GITHUB_STEP_SUMMARY: 'no/such.md' },
  });
  assert.equal(unwritable.code, 0);
  assert.match(unwritable.stderr, /cannot write the job summary .*no\/such\.md/);
});

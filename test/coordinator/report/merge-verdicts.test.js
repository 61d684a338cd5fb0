// A merge passes only if a whole run of the same selection would have, and --strict fails on every warning.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { test } from 'node:test';
import { project } from '../../support/project.js';
import { testFile } from '../../support/verdicts.js';

const PASSING = {
  'a.test.cjs': testFile("test('one', () => {}); test('two', () => {});"),
  'b.test.cjs': testFile("test('three', () => {});"),
};

/** Each of `shards` is the flags for one, or `{ args, env }`. */
async function mergeOf(folder, shards, ...args) {
  for (const [index, shard] of shards.entries()) {
    const own = [`--shard=${index + 1}/2`, '--shard-by=file', `--output=json:${index}.json`];
    const run = await folder.run([...own, ...(shard.args ?? shard)], { env: shard.env });
    assert.equal(run.code, 0, run.output);
  }
  return folder.run(['merge', '0.json', '1.json', ...args]);
}

function assertFails(run, message) {
  assert.match(run.output, message);
  assert.equal(run.code, 1);
}

test('shards of files with different filters are refused', async () => {
  const folder = project(PASSING);
  for (const flag of ['--filter=*one:*three', '--grep=one|three', '--also-run-disabled'])
    assertFails(await mergeOf(folder, [[flag], []]), /from another selection/);
  assert.equal((await mergeOf(folder, [['--filter=*e'], ['--filter=*e']])).code, 0);
});

test('shards of files that have no test between them fail, unless that is allowed', async () => {
  const folder = project({ 'a.test.cjs': '', 'b.test.cjs': '' });
  assertFails(await mergeOf(folder, [[], []]), /No tests found in any shard/);
  assert.equal((await mergeOf(folder, [['--pass-with-no-tests'], ['--pass-with-no-tests']])).code, 0);
  folder.write('b.test.cjs', PASSING['b.test.cjs']);
  assert.equal((await mergeOf(folder, [[], []])).code, 0);
});

test('a parameterised suite that no shard instantiates fails the merge', async () => {
  const folder = project({
    'shared.cjs': testFile("module.exports = paramSuite('P', () => test('x', () => {}));"),
    'a.test.cjs': `require('./shared.cjs'); ${PASSING['a.test.cjs']}`,
    'b.test.cjs': PASSING['b.test.cjs'],
  });
  assertFails(await mergeOf(folder, [[], []]), /The suite P is never instantiated/);
  folder.write('b.test.cjs', "require('./shared.cjs').instantiate('', [1]);");
  assert.equal((await mergeOf(folder, [[], []])).code, 0);
});

test('shards of different commits are refused, where git or a variable tells', async () => {
  const folder = project(PASSING);
  const at = (letter) => ({ args: [], env: { GITHUB_SHA: letter.repeat(40) } });
  assertFails(
    await mergeOf(folder, [at('a'), at('b')]),
    /different commits: 0\.json .* aaaaaaaaaaaa, and 1\.json .* bbbbbbbbbbbb/,
  );
  const git = (...args) =>
    execFileSync('git', ['-c', 'user.name=test', '-c', 'user.email=test@localhost', ...args], {
      cwd: folder.root,
      stdio: 'ignore',
    });
  git('init');
  git('commit', '--allow-empty', '--message=first');
  assert.equal((await mergeOf(folder, [at('a'), at('b')])).code, 0);
  git('commit', '--allow-empty', '--message=second');
  await folder.run(['--shard=2/2', '--shard-by=file', '--output=json:1.json']);
  assertFails(await folder.run(['merge', '0.json', '1.json']), /different commits/);
});

const REFUSALS = {
  'an unknown flag': [['--bogus', '--output', 'json:out.json', '--gtest_output=xml:out.xml']],
  'a missing file, with the outputs in the config': [['missing.test.cjs', '--config=outputs.cjs']],
  'a config that throws': [['--config=throws.cjs', '--output=json:out.json', '--output=xml:out.xml']],
  'a merge of a missing report': [
    ['merge', 'missing.json', '--output=json:out.json', '--output=xml:out.xml'],
  ],
};
for (const [cause, [args]] of Object.entries(REFUSALS)) {
  test(`after ${cause}, the earlier reports no longer pass, and still serve as timings`, async () => {
    const folder = project({
      ...PASSING,
      'throws.cjs': 'throw 1;',
      'outputs.cjs': "module.exports = { output: ['json:out.json', 'xml:out.xml'] };",
    });
    assert.equal((await folder.run(['--config=outputs.cjs'])).code, 0);
    assert.equal((await folder.run(args)).code, 2);
    assertFails(await folder.run(['merge', 'out.json']), /The last run did not start[\s\S]*3 passed/);
    assert.match(folder.read('out.xml'), /<testsuites [^>]*failures="1"/);
    assert.equal((await folder.run(['--shard=1/2', '--timings=out.json'])).code, 0);
  });
}

test('a refused command leaves alone a file that is no report, its own inputs, and what a listing would not write', async () => {
  const folder = project({ ...PASSING, 'data.json': '{}', 'data.xml': '<data/>' });
  await folder.run(['--output=json:out.json']);
  await folder.run(['--bogus', '--output=json:data.json', '--output=xml:data.xml']);
  await folder.run(['merge', 'out.json', 'missing.json', '--output=json:out.json']);
  await folder.run(['--list', '--bogus', '--output=json:out.json']);
  assert.deepEqual(
    [folder.read('data.json'), folder.read('data.xml'), (await folder.run(['merge', 'out.json'])).code],
    ['{}', '<data/>', 0],
  );
});

test('a report that serves as timings does not pass for that of a run which is killed', async () => {
  const folder = project({
    ...PASSING,
    'kills.cjs':
      "module.exports = { listeners: [{ onTestStart: () => process.kill(process.pid, 'SIGKILL') }] };",
  });
  await folder.run(['--output=json:out.json']);
  await folder.run(['--config=kills.cjs', '--shard=1/1', '--timings=out.json', '--output=json:out.json']);
  assertFails(await folder.run(['merge', 'out.json']), /has not finished[\s\S]*3 passed/);
});

const BLEMISHES = {
  "a test's warning": ["test('x', () => void setInterval(() => {}, 1000));", /c\.test\.cjs: c\.x: Leak/],
  "a file's warning": ['', /c\.test\.cjs: The file defines no test/],
  'a flaky pass': [
    "test('x', { retries: 1 }, () => { const again = fs.existsSync('tried'); again ? fs.rmSync('tried') : fs.writeFileSync('tried', ''); assert.true(again); });",
    /c\.x passed only on a retry/,
  ],
};
for (const [name, [source, message]] of Object.entries(BLEMISHES)) {
  test(`--strict fails a run and a merge for ${name}`, async () => {
    const folder = project({
      ...PASSING,
      'c.test.cjs': testFile(source),
      'strict.cjs': 'module.exports = { strict: true };',
    });
    assertFails(await mergeOf(folder, [[], []], '--strict'), message);
    assertFails(await folder.run(['--strict', '--reporter=gtest']), /FAILED {2}\] deathtest\.Strict/);
    assertFails(await folder.run(['--config=strict.cjs', '--output=json:out.json']), message);
    assert.equal(JSON.parse(folder.read('out.json')).failures, 1);
    assert.equal((await folder.run(['--config=strict.cjs', '--no-strict'])).code, 0);
  });
}

test('--strict passes a clean run, a note, and an empty run that is allowed', async () => {
  const folder = project({
    ...PASSING,
    'c.test.cjs': testFile(
      "const watcher = fs.watch('.'); afterAll(() => watcher.close()); test('x', () => {});",
    ),
  });
  const merged = await mergeOf(folder, [['--strict'], ['--strict']], '--strict');
  assert.deepEqual([merged.code, /Note: .*threadsafe/.test(merged.output)], [0, true]);
  assert.equal((await folder.run(['--strict', '--filter=none', '--pass-with-no-tests'])).code, 0);
});

import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { test } from 'node:test';
import { start } from '../../support/project.js';
import { recordedProject, STYLES, testFile } from '../../support/verdicts.js';
import { removing } from '../../system/node/removals.js';

const FILE = 'T.test.cjs.snap.txt';
const WITHOUT_NODES = process.version.startsWith('v20.') && 'node:test has no snapshots on Node 20';
const HEADER = '# deathtest snapshots, format 1\n';

const suite = (source, files) =>
  recordedProject({
    'T.test.cjs': testFile(`const { matchesSnapshot, not, each } = require('deathtest/matchers');
      const snap = (value, name) => expect.that(value, matchesSnapshot(name)); const { V = 'old' } = process.env;
      ${source}`),
    ...files,
  });
const stored = (entries) =>
  HEADER +
  Object.entries(entries)
    .map(([key, body]) => `\n${key}\n${body}\n`)
    .join('');
const noticesOf = (run) => run.notices.map(({ level, message }) => `${level}: ${message}`).join('\n');
const NEW = { env: { V: 'new' } };

const SAMPLES = String.raw`
  test('text', () => { snap('a \n\n\tC:\\x \x1b[1m\r\n[T.text] 2\né\ud800\n'); snap('', 'an "empty"\none'); snap('1'); snap(1); });
  test('value', () => snap({ z: new Map([[1n, new Set(['x'])]]), a: [undefined, -0], error: new RangeError('far') }));
  test('death', async () => {
    for (const word of ['one', 'two'])
      await expect.death(() => { console.log(word); console.error('bad'); process.exit(1); }, { stdout: matchesSnapshot(), stderr: matchesSnapshot('error') });
  });`;

// Users have committed files like this one. Every later release has to read it.
const FORMAT_1 = String.raw`# deathtest snapshots, format 1

[T.death] "error"
| bad
|

[T.death] 1
| one
|

[T.death] 2
| two
|

[T.text] "an "empty"\none"
|

[T.text] 1
| a\u{20}
|
| \tC:\\x \u{1b}[1m\r
| [T.text] 2
| é\u{d800}
|

[T.text] 2
| 1

[T.text] 3
> 1

[T.value] 1
> {
>   a: [
>     undefined,
>     -0
>   ],
>   error: [RangeError: far],
>   z: Map(1) {
>     1n => Set(1) {
>       'x'
>     }
>   }
> }
`;

for (const style of STYLES) {
  const way = `--style=${style}`;

  test(`a missing snapshot fails with the command, and -u writes format 1 (${style})`, async () => {
    const folder = suite(SAMPLES);
    const missing = await folder.run([way]);
    assert.deepEqual(missing.statuses, ['T.text failed', 'T.value failed', 'T.death failed']);
    const [, command] = /no snapshot yet\. To write it, run:\n {2}npx deathtest (.*)$/m.exec(
      missing.of('T.death').text,
    );
    assert.equal(command, `T.test.cjs --filter=T.death ${way} -u`);
    assert.ok(!existsSync(folder.path(FILE)));
    assert.equal((await folder.run(command.split(' '))).code, 0);
    assert.equal(noticesOf(await folder.run([way, '-u'])), `note: Wrote 5 snapshots to ${FILE}.`);
    assert.equal(folder.read(FILE), FORMAT_1);
    const again = await folder.run([way, '--strict']);
    assert.deepEqual([again.code, again.notices], [0, []], again.output);
  });

  test(`only an attempt that passes changes its snapshots, and no other test's (${style})`, async () => {
    const before = Object.fromEntries(
      ['crashes', 'fails', 'left', 'retried', 'skips'].flatMap((name) =>
        [1, 2].map((n) => [`[T.${name}] ${n}`, '| old']),
      ),
    );
    const folder = suite(
      `test('crashes', () => { snap(V); process.kill(process.pid, 'SIGKILL'); });
      test('fails', () => { snap(V); expect.eq(1, 2); });
      test('left', () => snap(V));
      test('retried', { retries: 1 }, () => { const isFirst = !fs.existsSync('tried'); fs.writeFileSync('tried', ''); snap(isFirst ? 'first' : V); assert.false(isFirst); snap(V); });
      test('skips', () => skip('not here'));`,
      { [FILE]: stored(before) },
    );
    const run = await folder.run([way, '-u', '--filter=-T.left'], NEW);
    assert.equal(
      folder.read(FILE),
      stored({ ...before, '[T.retried] 1': '| new', '[T.retried] 2': '| new' }),
    );
    assert.match(
      noticesOf(run),
      /left as they are:\n {2}T\.test\.cjs T\.crashes\n {2}T\.test\.cjs T\.fails$/,
    );
  });

  test(`what differs, and each misuse, fails (${style})`, async () => {
    const folder = suite(
      `test('differs', () => snap('same\\nnew'));
      test('kind', () => snap(1));
      test('negated', () => expect.that(1, not(matchesSnapshot())));
      test('promise', () => snap(Promise.resolve()));
      test('name', () => snap(1, 5));
      test('uncalled', () => expect.that(1, matchesSnapshot));
      test('inside', () => expect.death(() => { snap(1); process.exit(1); }));
      suite('S', () => { beforeAll(() => snap(1)); test('hook', () => {}); });`,
      { [FILE]: stored({ '[T.differs] 1': '| same\n| old', '[T.kind] 1': '| 1' }) },
    );
    const run = await folder.run([way]);
    const wanted = {
      'T.differs':
        /\| same\n +-\| new\n +\+\| old\n +If the new value is right, run:\n +npx deathtest .* -u$/,
      'T.kind': /-> 1\n +\+\| 1\n/,
      'T.negated': /has no snapshot yet/,
      'T.promise': /is an await missing/,
      'T.name': /matchesSnapshot takes a name, or nothing, but got 5/,
      'T.uncalled': /was not called/,
      'T.inside': /cannot be used inside a death statement/,
      'S.hook': /belongs to a test/,
    };
    for (const [id, message] of Object.entries(wanted)) {
      assert.equal(run.of(id).status, 'failed', id);
      assert.match(run.of(id).text, message);
    }
  });

  test(`-u writes node:test's snapshots as Node does (${style})`, {
    skip: WITHOUT_NODES,
  }, async () => {
    const source = String.raw`const { test } = require('node:test'); const { V = 'old' } = process.env;
      test('a', (t) => { t.assert.snapshot(V); t.assert.snapshot('\\ \x60 \x24{x}'); });
      test('b \x60"', (t) => t.test('inner', (t) => t.assert.snapshot({ V })));`;
    const folder = recordedProject({ 'n.test.cjs': source });
    const advised = /with the (--\S+) flag/.exec((await folder.run([way])).output)[1];
    assert.equal((await folder.run([way, advised])).code, 0);
    const ours = folder.read('n.test.cjs.snapshot');
    await start(process.execPath, ['--test-update-snapshots', 'n.test.cjs'], { cwd: folder.root }).ended;
    assert.equal(ours, folder.read('n.test.cjs.snapshot'));
    await folder.run([way, '-u', '--filter=*.a'], NEW);
    assert.equal(folder.read('n.test.cjs.snapshot'), ours.replace('"old"', '"new"'));
    folder.write('n.test.cjs.snapshot', 'exports[');
    assert.match(
      noticesOf(await folder.run([way, '-u'])),
      /^error: n.test.cjs.snapshot is left as it is: it cannot be read/,
    );
  });
}

test('obsolete snapshots are named, and -u removes those that it is sure of', async () => {
  const entries = { '[T.a] 1': '| old', '[T.a] 2': '| old', '[T.b] 1': '| old', '[T.gone] 1': '| old' };
  const folder = suite("test('a', () => snap(V)); test.skip('b', () => {});", { [FILE]: stored(entries) });
  const run = await folder.run(['--strict']);
  assert.equal(run.code, 0);
  assert.equal(
    noticesOf(run),
    `note: ${FILE} has 2 obsolete snapshots, which -u removes:\n  [T.a] 2\n  [T.gone] 1`,
  );
  assert.equal(
    noticesOf(await folder.run(['-u', '--filter=T.a'])),
    `note: Removed 1 obsolete snapshot from ${FILE}:\n  [T.a] 2`,
  );
  await folder.run(['-u']);
  assert.equal(folder.read(FILE), stored({ '[T.a] 1': '| old', '[T.b] 1': '| old' }));
  folder.write('T.test.cjs', testFile("test('a', () => {});"));
  await folder.run(['-u']);
  assert.ok(!existsSync(folder.path(FILE)) && !existsSync(folder.path(`${FILE}.lock`)));
});

test('shards that update one file at once lose nothing, in a project of its own', async () => {
  const source = `const { matchesSnapshot } = require('deathtest/matchers');
    for (const name of 'abcdef') test(name, () => expect.that(name, matchesSnapshot()));`;
  const folder = recordedProject(
    { 'p/T.test.cjs': testFile(source), 'p/package.json': '{}' },
    "projects: ['p']",
  );
  await Promise.all([1, 2, 3].map((index) => folder.run(['-u', `--shard=${index}/3`])));
  const entries = [...'abcdef'].map((name) => [`[T.${name}] 1`, `| ${name}`]);
  assert.equal(folder.read(`p/${FILE}`), stored(Object.fromEntries(entries)));
  assert.equal((await folder.run([])).code, 0);
});

test('no part of a large or deep value is left out', async () => {
  const folder = suite(`const last = V === 'old' ? 1 : 2;
    test('bytes', () => snap(Buffer.from([...Array(200).fill(0), last])));
    test('items', () => snap([...Array(200).fill(0), last]));
    test('text', () => snap(['x'.repeat(20000) + last]));
    test('depth', () => snap(Array(30).fill().reduce((inner) => ({ inner }), last)));`);
  assert.equal((await folder.run(['-u'])).code, 0);
  assert.equal((await folder.run([])).code, 0);
  assert.deepEqual(
    (await folder.run([], NEW)).results.map(({ status }) => status),
    Array(4).fill('failed'),
  );
});

test('-u refuses a value that varies, and a lock that stays', async () => {
  const folder = suite(
    "test('each', () => expect.that([1, 2], each(matchesSnapshot()))); test('pid', () => snap(process.pid));",
  );
  const run = await folder.run(['-u', '--repeat=2']);
  assert.match(run.of('T.each').text, /differs from the value that this test gave the same snapshot before/);
  assert.match(noticesOf(run), /^error: .* different values in one run.*\n {2}\[T\.pid\] 1$/m);
  folder.write(`${FILE}.lock`, '');
  const locked = await folder.run(['-u', '--filter=T.pid']);
  assert.match(noticesOf(locked), /^error: .*\.lock is in the way/);
  assert.deepEqual([locked.code, existsSync(folder.path(FILE))], [1, false]);
});

test('a file is read as editors and git leave it, and a damaged one is never overwritten', async () => {
  const folder = suite(SAMPLES);
  folder.write(FILE, `\ufeff${FORMAT_1.replaceAll('\n', ' \r\n').trimEnd()}`);
  assert.equal((await folder.run([])).code, 0);
  for (const [text, message] of [
    [FORMAT_1.replace('format 1', 'format 2'), /has format 2, .* Update deathtest/],
    [FORMAT_1.replace(HEADER, ''), /:2 should be "# deathtest snapshots/],
    [`${HEADER}<<<<<<< HEAD`, /:2 has the mark of a merge conflict/],
    [`${HEADER}[T.value] 1\n> 1\n[T.value] 1`, /:4 has \[T\.value\] 1 a second time/],
    [`${HEADER}[T.value] 1\nwords`, /:3 is neither/],
  ]) {
    folder.write(FILE, text);
    const run = await folder.run(['-u', '--filter=T.value']);
    assert.match(run.of('T.value').text, message);
    assert.deepEqual([run.code, folder.read(FILE)], [1, text]);
  }
});

test("-u names the part of Node that it lacks for node:test's snapshots", {
  skip: WITHOUT_NODES,
}, async () => {
  const folder = recordedProject({
    'n.test.cjs': "require('node:test').test('a', (t) => t.assert.snapshot(1));",
    'remove.cjs': removing({
      code: "internal('test_runner/snapshot').SnapshotManager.prototype.resolveSnapshotFile = () => ({});",
    }),
  });
  const run = await folder.run(['-u'], { nodeArgs: ['--require=./remove.cjs'] });
  assert.equal(run.code, 1);
  assert.match(run.output, /lacks SnapshotFile\.setSnapshot/);
});

test('another runner is told to use its own snapshots', async () => {
  const { root } = recordedProject({ 'plain.cjs': "require('deathtest/matchers').matchesSnapshot();" });
  const { stderr } = await start(process.execPath, ['plain.cjs'], { cwd: root }).ended;
  assert.match(stderr, /TypeError: matchesSnapshot works only under deathtest's own runner/);
});

// What a process finds at its start, where the oracle's programs cannot show it alone.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { isBuiltin } from 'node:module';
import { test } from 'node:test';
import { recordedProject, testFile, verdictTable, WAYS } from '../support/verdicts.js';

const afterCommand = (statement) => `async () => {
  await expect.exit(command('true'), exitedWithCode(0));
  await expect.exit(${statement}, exitedWithCode(4), { async interact(child) { await sleep(100); child.write('text'); } }); }`;

verdictTable(
  'standard input after a command',
  {
    readAtOnce: [afterCommand('() => process.exit(fs.readSync(0, Buffer.alloc(9)))'), 'passed'],
    readAsStream: [
      afterCommand("() => void process.stdin.on('data', (data) => process.exit(data.length))"),
      'passed',
    ],
  },
  { modes: WAYS },
);

test('warming up runs no listener of a module from --require', async () => {
  const { run, takeLog } = recordedProject({
    'set-up.cjs': "process.on('exit', () => require('fs').appendFileSync(__dirname + '/log', 'exit\\n'));",
    'T.test.cjs': testFile(
      "for (let n = 0; n < 20; n++) test('t' + n, () => expect.eq(fs.readFileSync('log', 'utf8'), ''));",
    ),
  });
  const { code, output } = await run(['--node-arg=--require=./set-up.cjs']);
  assert.equal(code, 0, output);
  assert.deepEqual(takeLog(), ['exit']);
});

test('a test is a fork whether it is alone, last or among others', async () => {
  const source =
    "const loadedIn = process.pid; for (const name of 'abc') test(name, () => expect.ne(process.pid, loadedIn));";
  const { run } = recordedProject({ 'T.test.cjs': testFile(source) });
  assert.deepEqual((await run([])).statuses, ['T.a passed', 'T.b passed', 'T.c passed']);
  assert.deepEqual((await run(['--filter=T.b'])).statuses, ['T.b passed']);
});

test('a test that has changed its user is told why the runner cannot serve it', {
  skip: process.getuid() !== 0,
}, async () => {
  const source = `test('death', () => { process.setuid(65534); return expect.death(() => process.exit(1)); });
    test('folder', () => { process.setuid(65534); void currentTest().tmpDir; });
    test('inside', () => expect.exit(() => { process.setuid(65534); process.exit(+(process.getuid() === 65534)); }, exitedWithCode(1)));`;
  const run = await recordedProject({ 'T.test.cjs': testFile(source) }).run([]);
  assert.deepEqual(run.statuses, ['T.death failed', 'T.folder failed', 'T.inside passed']);
  for (const id of ['T.death', 'T.folder'])
    assert.match(run.of(id).text, /the test has become user 65534, who may not use the runner's folder/);
});

test('every module of plain Node can be loaded', async () => {
  const names = ['node:sqlite', 'node:ffi', 'node:sea', 'node:test'].filter(isBuiltin);
  const source = names.map((name) => `test('${name.slice(5)}', () => void require('${name}'));`).join('\n');
  for (const way of WAYS) {
    const run = await recordedProject({ 'T.test.cjs': testFile(source) }).run(way);
    assert.deepEqual(
      run.statuses,
      names.map((name) => `T.${name.slice(5)} passed`),
      run.output,
    );
  }
});

const mayUnshare = spawnSync('unshare', ['-pf', 'true']).status === 0;

test("under another pid namespace's /proc, tests run in the threadsafe style", {
  skip: !mayUnshare,
}, async () => {
  const source = "test('a', () => expect.death(() => process.exit(1))); test('b', () => {});";
  const run = await recordedProject({ 'T.test.cjs': testFile(source) }).run([], {
    shell: 'set -- unshare -pf "$@"',
  });
  assert.deepEqual(run.statuses, ['T.a passed', 'T.b passed'], run.output);
  assert.match(
    run.notices[0].message,
    /threadsafe style, because \/proc is missing, or belongs to another pid namespace/,
  );
});

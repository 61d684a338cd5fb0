import assert from 'node:assert/strict';
import { test } from 'node:test';
import { stripVTControlCharacters } from 'node:util';
import { bin, project, start } from '../../support/project.js';
import { mixedProject } from './mixed-project.js';
import { replay, replayResults, resultOf, withoutTimes } from './support.js';

const pretty = { reporters: ['pretty'] };

test('shows every kind of result, and the failures in full', async () => {
  const { code, stdout } = await mixedProject().run(['--color']);
  const text = withoutTimes(stripVTControlCharacters(stdout));
  assert.equal(code, 1);
  for (const line of [
    '✓ mixed.test.js › The parser › passes (T)',
    '✗ mixed.test.js › The parser › compares (T)',
    '- mixed.test.js › The parser › skips (skipped: no network)',
    '- mixed.test.js › The parser › comes later (todo)',
    '- mixed.test.js › The parser › DISABLED_old (disabled)',
    '! mixed.test.js › The parser › flakes (T, flaky: passed on attempt 2)',
    '    mixed.test.js:22',
    '    │ loud output',
    '    npx deathtest mixed.test.js --filter=The_parser.compares',
    '    npx deathtest broken.test.js',
    'FAILED  4 failed, 1 flaky, 2 passed, 1 skipped, 1 todo, 1 disabled (T)',
  ]) {
    assert.ok(text.split('\n').includes(line), `${line}\nis not in\n${text}`);
  }
  assert.match(text, /at compare \(mixed\.test\.js:22:\d+\)/);
  for (const words of ['first try', 'cannot load', 'cannot clean', 'SIGKILL', '--diagnose']) {
    assert.ok(text.includes(words), words);
  }
  assert.doesNotMatch(text, /quiet output/);
  assert.ok(stdout.includes('\x1b[31m-two\x1b[39m') && stdout.includes('\x1b[32m+three\x1b[39m'));
  assert.ok(!stdout.includes('\x1b[J'), 'no live lines in a pipe');
});

test('a rerun command, given to a shell, runs that test alone with its seed', async () => {
  const file = "-it's $(a) [b].test.js";
  const body = `const { suite, test, expect } = require('deathtest');
    suite('Same', () => { test('fails', () => expect.true(false)); test('fails too', () => {}); });`;
  const app = project({ [file]: body, 'other.test.js': body });
  const { stdout } = await app.run(['--shuffle', '--seed=7', '--isolation=file']);
  const command = stdout.split('\n').find((line) => line.includes('npx') && line.includes('$(a)'));
  const script = `npx() { shift; "$NODE" "$BIN" "$@"; }; ${command}`;
  const rerun = await start('sh', ['-c', script], {
    cwd: app.root,
    env: { NODE: process.execPath, BIN: bin },
  }).ended;
  assert.match(command, /--isolation=file.* --shuffle --seed=7$/);
  assert.ok(rerun.stdout.includes(`✗ ${file} › Same › fails`), rerun.output);
  assert.match(withoutTimes(rerun.stdout), /^FAILED {2}1 failed \(T, seed 7\)$/m);
});

test('a repeated run gives a rate, the failing seed, and the same details once', async () => {
  const app = project({
    'a.test.js': `const { test, currentTest, expect } = require('deathtest');
      test('wobbles', () => expect.true(currentTest().iteration % 2 === 0, 'odd turn'));`,
  });
  const { stdout } = await app.run(['--repeat=5', '--shuffle', '--seed=10']);
  assert.match(stdout, /wobbles \(failed 2 of 5 runs\)/);
  assert.match(stdout, /--filter=a\.wobbles --shuffle --seed=11$/m);
  assert.equal(stdout.match(/^ *odd turn$/gm).length, 1);
});

test('--no-capture shows the output once', async () => {
  const app = project({
    'a.test.js': `require('deathtest').test('talks', () => { console.log('hello'); throw new Error('no'); });`,
  });
  const { output } = await app.run(['--no-capture']);
  assert.equal(output.match(/^ *hello$/gm).length, 1);
});

test('--brief leaves out passes and skips, and keeps warnings and notices', () => {
  const text = replay({ ...pretty, brief: true }, (send) => {
    send('onTestEnd', resultOf('S.quiet'));
    send('onTestEnd', resultOf('S.skips', { status: 'skipped' }));
    send('onTestEnd', resultOf('S.leaks', { warnings: ['a timer\nwas left'] }));
    send('onNotice', { level: 'note', message: 'runs threadsafe', file: 'a.test.js' });
  });
  assert.equal(
    text,
    `✓ a.test.js › S › leaks (1 ms)
    Warning: a timer
      was left
Note: a.test.js: runs threadsafe

PASSED  2 passed, 1 skipped (5 ms)
`,
  );
});

test('the summary has no green when the run failed outside its tests', () => {
  const text = replayResults({ ...pretty, color: true }, [resultOf('S.a')], { passed: false });
  const last = text.trimEnd().split('\n').at(-1);
  assert.equal(stripVTControlCharacters(last), 'FAILED  1 passed (5 ms)');
  assert.ok(!last.includes('\x1b[32m'));
});

test('an interrupt names the tests that were running', () => {
  const run = { passed: false, interruptedBy: 'SIGINT' };
  const text = replay(pretty, (send) => send('onTestStart', resultOf('S.hangs')), run);
  assert.match(text, /Interrupted by SIGINT while running:\n {4}a\.test\.js › S › hangs\n\nINTERRUPTED /);
});

test('details past the budget for the summary are printed at once, and none is lost', () => {
  const results = Array.from({ length: 40 }, (_, index) =>
    resultOf(`S.t${index}`, { status: 'failed', output: `${'x'.repeat(60_000)}<${index}>` }),
  );
  const text = replayResults(pretty, results);
  assert.equal(text.match(/<\d+>/g).length, 40);
  assert.ok(
    text.indexOf('<39>') < text.indexOf('Failures:') && text.indexOf('Failures:') < text.indexOf('<0>'),
  );
});

test('a terminal shows counts and the tests that run long, and ends without them', async (t) => {
  const pty = await import('@lydell/node-pty').catch(() => undefined);
  if (!pty) return t.skip('@lydell/node-pty is not installed');
  const app = project({
    'a.test.js': `const { test } = require('deathtest');
      test('quick', () => {});
      test('waits', async () => {
        while (!require('node:fs').existsSync('seen')) await new Promise((done) => setTimeout(done, 50));
      });`,
  });
  const env = { PATH: process.env.PATH, TERM: 'xterm', NO_COLOR: '1' };
  const terminal = pty.spawn(process.execPath, [bin], { cwd: app.root, cols: 80, rows: 24, env });
  let screen = '';
  terminal.onData((text) => {
    screen += text;
    if (/1 of 2: 1 passed .*\r\n +[\d.]+ s a\.test\.js › waits/.test(screen)) app.write('seen', '');
  });
  const { exitCode } = await new Promise((resolve) => terminal.onExit(resolve));
  assert.equal(exitCode, 0, screen);
  const afterLastErase = screen.slice(screen.lastIndexOf('\x1b[J'));
  assert.match(afterLastErase, /PASSED {2}2 passed/);
  assert.doesNotMatch(afterLastErase, / of 2/);
});

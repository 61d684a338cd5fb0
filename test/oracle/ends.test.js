// What the way that a process ends does to a verdict.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { recordedProject, testFile, verdictTable, WAYS } from '../support/verdicts.js';
import { buildAddon } from './addon.js';

const before = `const addon = () => require(${JSON.stringify(buildAddon())})`;
const CRASHED = /^The process was killed by SIGSEGV as it was shutting down/;
const SLIP = /T\.test\.cjs:\d+: The statement died of what looks like a mistake in the code: /;
const slip = (what) => ({ warning: new RegExp(SLIP.source + what) });

verdictTable(
  'how a process ends',
  {
    cleanAddon: ['() => void addon()', 'passed'],
    cleanUpHook: [
      "() => addon().crashIn('clean-up hook')",
      'failed',
      { text: CRASHED, output: /^crashing in clean-up hook\n$/ },
    ],
    finalizer: ["() => addon().crashIn('finalizer')", 'failed', CRASHED],
    exitHandler: ["() => addon().crashIn('exit handler')", 'failed', CRASHED],
    besideLeak: [
      "() => { addon().crashIn('finalizer'); require('net').createServer().listen(0, '127.0.0.1'); }",
      'failed',
      CRASHED,
    ],
    statementCrashesLast: [
      "() => expect.exit(() => addon().crashIn('finalizer'), killedBySignal('SIGSEGV'))",
      'passed',
    ],
    statementSurvives: ['() => expect.death(() => void addon())', 'failed', /failed to die/],
    emitPutBack: [
      '() => { delete process.emit; return expect.exit(() => {}, exitedWithCode(0)); }',
      'failed',
      /failed to die/,
    ],
    beforeExit: [
      "() => void process.on('beforeExit', () => { throw new Error('late'); })",
      'failed',
      /^In a beforeExit listener: .*late/,
    ],
    endlessBeforeExit: [
      "() => void process.on('beforeExit', () => setImmediate(() => {}))",
      'passed',
      { warning: /still started new work after 100 calls/ },
    ],
    typo: [
      '() => expect.death(() => { setTimeout(() => mian()); })',
      'passed',
      slip('ReferenceError: mian is not defined'),
    ],
    notBuilt: [
      "() => expect.exit(command(process.execPath, ['not-built.js']), exitedWithCode(1))",
      'passed',
      slip('Error: Cannot find module'),
    ],
    badSyntax: ["() => expect.death(command(process.execPath, ['-e', '(']))", 'passed', slip('SyntaxError')],
  },
  { before, modes: WAYS },
);

test('a death gets no warning if its output was asked for, or it was no slip', async () => {
  const source = `test('asked', () => expect.death(() => { setTimeout(() => mian()); }, /mian/));
    test('meant', () => expect.death(() => { setTimeout(() => { throw new RangeError('no'); }); }));
    test('printed', () => expect.death(() => { console.error('SyntaxError: in line 1 of the input'); process.exit(1); }));`;
  const run = await recordedProject({ 'T.test.cjs': testFile(source) }).run(['--strict']);
  assert.equal(run.code, 0, run.output);
});

for (const way of WAYS) {
  test(`a crash in the teardown of a shared process fails the file (${way.join(' ')})`, async () => {
    const source = `${before}; test('a', () => addon().crashIn('finalizer')); test('b', () => {});`;
    const run = await recordedProject({ 'T.test.cjs': testFile(source) }).run([...way, '--isolation=file']);
    assert.deepEqual(
      run.results.map(({ status }) => status),
      ['passed', 'passed', 'failed'],
      run.output,
    );
    assert.match(run.results[2].text, CRASHED);
  });

  test(`a crashed test shows its own output alone (${way.join(' ')})`, async () => {
    const source =
      "for (let n = 0; n < 6; n++) test('t' + n, () => { console.log('I am ' + n); process.exit(1); });";
    const run = await recordedProject({ 'T.test.cjs': testFile(source) }).run(way);
    assert.deepEqual(
      run.results.map(({ output }) => output),
      [0, 1, 2, 3, 4, 5].map((n) => `I am ${n}\n`),
    );
  });
}

test('an exit listener that checks what forked tests did gets a warning, and one that cleans up gets none', async () => {
  const listeners = {
    'nodeAssert.equal(held, 0)': true,
    'expect.eq(held, 0)': true,
    "fs.rmSync(__dirname + '/nothing', { force: true })": false,
    "require('tidy')('folder')": false,
  };
  for (const [code, warns] of Object.entries(listeners)) {
    const { run } = recordedProject({
      'T.test.cjs': testFile(
        `const nodeAssert = require('node:assert'); let held = 0; process.on('exit', () => ${code}); test('a', () => { held++; });`,
      ),
      'node_modules/tidy/index.js':
        "module.exports = (path) => require('assert').strictEqual(typeof path, 'string');",
    });
    const { code: status, notices } = await run(['--strict']);
    assert.deepEqual(
      [
        status,
        notices.map(({ message }) => /^An exit listener .* cannot see what the tests changed/.test(message)),
      ],
      warns ? [1, [true]] : [0, []],
      code,
    );
  }
});

test("an afterAll hook gets no warning for a package's check of its own arguments", async () => {
  const { run } = recordedProject({
    'T.test.cjs': testFile(
      "const tidy = require('tidy'); afterAll(() => tidy('folder')); test('a', () => {});",
    ),
    'node_modules/tidy/index.js':
      "const assert = require('assert'); module.exports = (path) => assert.strictEqual(typeof path, 'string');",
  });
  const { code, output } = await run(['--strict']);
  assert.equal(code, 0, output);
});

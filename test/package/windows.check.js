// Node for Windows, under Wine.
import assert from 'node:assert/strict';
import { closeSync, openSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { after, before, test } from 'node:test';
import { repository, start, temporaryFolder } from '../support/project.js';
import { casesIn, projectWithTarball, tool } from '../support/tools.js';

const env = { WINEPREFIX: temporaryFolder(), WINEDEBUG: '-all', NODE_SKIP_PLATFORM_CHECK: '1' };

/** Title → [body, status, message]. */
const ROWS = {
  passes: ['() => {}', 'passed'],
  fails: ['() => expect.eq(1, 2)', 'failed', /Expected equality/],
  exits: ['() => process.exit(0)', 'failed', /exited with code 0 during the test body/],
  aborts: ['() => process.abort()', 'failed', /exited with code 134/],
  spins: ['{ timeout: 1500 }, () => { for (;;); }', 'failed', /timed out after 1500 ms/],
  dies: [
    "() => expect.exit(() => { console.error('bad'); process.exit(2); }, exitedWithCode(2), /bad/)",
    'passed',
  ],
  survives: ['() => expect.death(() => {})', 'failed', /failed to die/],
  hangs: ['() => expect.death(() => { for (;;); }, { timeout: 300 })', 'failed', /timed out after 300 ms/],
  reads: [
    "() => expect.exit(() => { process.stdin.on('data', (text) => process.exit(+text)); }, exitedWithCode(7), { stdin: '7' })",
    'passed',
  ],
  command: [
    "() => expect.exit(command(process.execPath, ['-e', 'process.exit(4)']), exitedWithCode(4))",
    'passed',
  ],
  killed: ["() => expect.exit(() => process.kill(process.pid, 'SIGTERM'), exitedWithCode(1))", 'passed'],
  signal: [
    "() => expect.exit(() => process.abort(), killedBySignal('SIGABRT'))",
    'failed',
    /status 134[\s\S]*Windows has no signals/,
  ],
};

const folder = projectWithTarball({
  'a.test.js': `const { test, expect, command, exitedWithCode, killedBySignal } = require('deathtest');
    ${Object.entries(ROWS)
      .map(([title, [body]]) => `test('${title}', ${body});`)
      .join('\n')}`,
  'sub/b.test.ts':
    "import { expect, test } from 'deathtest';\nenum E { A }\ntest('compiled', () => expect.eq(E.A, 1));",
  'c.test.mjs':
    "import { test } from 'node:test'; test('from node:test', (t) => t.test('inner', () => process.exit(3)));",
});

/** Under Wine, Node cannot write to a pipe that it inherits. */
async function wine(...args) {
  const output = openSync(folder.path('output'), 'w');
  const { code } = await start('wine', args, { cwd: folder.root, env, stdio: ['ignore', output, output] })
    .ended;
  closeSync(output);
  return { code, output: folder.read('output') };
}

const deathtest = (...args) => wine(tool('windows/node.exe'), folder.bin, ...args);

before(async () => assert.equal((await wine('winecfg', '-v', 'win10')).code, 0));
// Its server stays for a few seconds, and writes to the prefix as it ends.
after(() => start('wineserver', ['--wait'], { env }).ended);

test('verdicts, in two shards that merge into both kinds of report', async () => {
  for (const index of [1, 2]) {
    const { output } = await deathtest(`--shard=${index}/2`, `--output=json:${index}.json`);
    assert.match(output, /threadsafe style, because fork is supported on Linux only, not win32/);
  }
  const merged = await deathtest(
    'merge',
    '1.json',
    '2.json',
    '--output=json:all.json',
    '--output=xml:all.xml',
  );
  assert.equal(merged.code, 1, merged.output);
  const cases = casesIn(folder.read('all.json'));
  const wanted = {
    ...ROWS,
    compiled: ['', 'failed', /E\.A/],
    'from node:test': ['', 'failed', /"inner" was running/],
  };
  assert.deepEqual(Object.keys(cases).sort(), Object.keys(wanted).sort());
  for (const [title, [, status, message = /^$/]] of Object.entries(wanted)) {
    assert.equal(cases[title].status, status, `${title}: ${cases[title].text}`);
    assert.match(cases[title].text, message);
  }
  assert.match(folder.read('all.xml'), /<testcase name="compiled"[^>]* file="sub\/b.test.ts" line="3"/);
});

test('a passing run exits with 0', async () => {
  const { code, output } = await deathtest('--filter=a.passes');
  assert.equal(code, 0, output);
});

const IN_GUEST = `test('dies', () => assert.exit(() => { console.error('bad'); process.exit(2); }, exitedWithCode(2), /bad/));
  test('survives', () => assert.death(() => {}));`;
const REQUIRES = "const { assert, exitedWithCode } = require('deathtest');";
/** jest 30 has an addon written in Rust, which does not load under this Wine. */
const runnerIn = (path) => join(repository, 'test/guest/packages/previous/node_modules', path);
const VITEST = join(repository, 'test/guest/packages/wine/node_modules/vitest/vitest.mjs');

symlinkSync(
  join(repository, 'test/guest/packages/wine/node_modules/vitest'),
  folder.path('node_modules/vitest'),
);
folder.write('package.json', '{}');

/** Name → [file, its first line, arguments, what the runner says]. None may use a pipe, so each stays in one process. */
const GUESTS = {
  'node:test': [
    'node.cjs',
    `const { test } = require('node:test'); ${REQUIRES}`,
    ['--test-reporter=tap'],
    /# pass 1\n# fail 1/,
  ],
  mocha: [
    'mocha.cjs',
    `const test = it; ${REQUIRES}`,
    [runnerIn('mocha/bin/mocha.js')],
    /1 passing.*\n +1 failing/,
  ],
  jest: [
    'jest.spec.js',
    REQUIRES,
    [runnerIn('jest/bin/jest.js'), '--runInBand', '--config={}'],
    /1 failed, 1 passed/,
  ],
  vitest: [
    'vitest.spec.mjs',
    "import { test } from 'vitest'; import { assert, exitedWithCode } from 'deathtest';",
    [VITEST, 'run', '--pool=threads', '--no-color', '--testTimeout=60000'],
    /1 failed \| 1 passed/,
  ],
};

for (const [name, [file, firstLine, args, summary]] of Object.entries(GUESTS)) {
  test(`one function statement passes and one fails under ${name}`, async () => {
    folder.write(file, `${firstLine}\n${IN_GUEST}`);
    const { code, output } = await wine(tool('windows/node.exe'), ...args, file);
    assert.equal(code, 1, output);
    assert.match(output, summary);
    assert.match(output, /Death test: \(\) => \{\}\s+Result: failed to die/);
  });
}

const CRASHES = "test('crashes', () => process.abort()); test('goes on', () => {});";
const ISOLATED = {
  'our runner for jest': ['crash.spec.js', [...GUESTS.jest[2], '--runner=deathtest/jest']],
  'the plug-in for vitest': [
    'crash.spec.mjs',
    [VITEST, 'run', '--globals', '--no-color', '--configLoader=native', '--config=plugin.mjs'],
  ],
};

for (const [name, [file, args]] of Object.entries(ISOLATED)) {
  test(`a crash fails one test under ${name}`, async () => {
    folder.write(
      'plugin.mjs',
      "import { deathtest } from 'deathtest/vitest'; export default { plugins: [deathtest()] };",
    );
    folder.write(file, CRASHES);
    const { code, output } = await wine(tool('windows/node.exe'), ...args, file);
    assert.equal(code, 1, output);
    assert.match(output, /exited with code 134 during the test body[\s\S]*1 failed(,| \|) 1 passed/);
  });
}

// What vitest and jest do to a test's process must not change how a statement dies, nor hide their own failures.
import assert from 'node:assert/strict';
import { guestTable, inEachWay, runUnder } from './support.js';

const both = { runners: ['vitest', 'jest'] };
const BY_RUNNER = /Result: was stopped by the test's runner/;
const failsLate = "setTimeout(() => theirs('late').toBe('early'))";

guestTable(
  "the runner's own assertions",
  {
    inTimer: [
      `await expect.death(() => void ${failsLate});`,
      /stopped by the test's runner[\s\S]*late[\s\S]*early|early[\s\S]*late/,
    ],
    inPromise: ['await expect.death(() => void sleep(1).then(() => theirs(1).toBe(2)));', BY_RUNNER],
    withHandler: [
      `await expect.death(() => { process.on('uncaughtException', () => process.exit(1)); ${failsLate}; });`,
      BY_RUNNER,
    ],
    handedToNode: ['await expect.death(() => theirs(1).toBe(2), { uncaught: true });', BY_RUNNER],
    ownMatcher: [
      "theirs.extend({ toBeOdd: () => ({ pass: false, message: () => 'even' }) }); await expect.death(() => void setTimeout(() => theirs(2).toBeOdd()));",
      BY_RUNNER,
    ],
    snapshot: [
      "await expect.death(() => void setTimeout(() => { theirs(1).toMatchInlineSnapshot('2'); process.exit(1); }));",
      BY_RUNNER,
    ],
    passing: ['await expect.exit(() => { theirs(1).toBe(1); process.exit(2); }, exitedWithCode(2));'],
    programsAssert: [
      "await expect.exit(() => void setTimeout(() => require('node:assert').equal(1, 2)), exitedWithCode(1), /AssertionError/);",
    ],
    spies: [
      `const tool = typeof vi === 'undefined' ? jest : vi; tool.spyOn(process, 'exit').mockImplementation(() => {}); tool.spyOn(console, 'error').mockImplementation(() => {});
      try { await expect.exit(() => { console.error('real'); process.exit(2); }, exitedWithCode(2), 'real'); } finally { tool.restoreAllMocks(); }`,
    ],
    quotes: ['const apples = 2; assert.eq(apples, 3);', /^\w+: Expected equality[\s\S]*apples/],
  },
  both,
);

guestTable(
  "vitest's stub of exit, and expect.soft",
  {
    imported: ['await expect.exit(() => exit(2), exitedWithCode(2));'],
    importedInTimer: ['await expect.exit(() => void setTimeout(() => exit(3)), exitedWithCode(3));'],
    keptInTimer: [
      'await expect.death(() => void setTimeout(() => keptExit(0)));',
      /stopped by the test's runner.*\n.*process.exit unexpectedly/,
    ],
    soft: [
      'await expect.death(() => { theirs.soft(1).toBe(2); process.exit(1); });',
      /stopped by the test's runner.*\n.*expected 1 to be 2/,
    ],
  },
  { runners: ['vitest'], before: "import { exit } from 'node:process'; const keptExit = process.exit;" },
);

const says = "onExit((code, signal) => { console.error('onExit', code, signal); })";
guestTable(
  'signal-exit',
  {
    inside: [
      `await expect.exit(() => { ${says}; process.exit(2); }, exitedWithCode(2), /^onExit 2 null\\n$/);`,
    ],
    earlier: [
      `const off = ${says}; try { await expect.exit(() => process.exit(2), exitedWithCode(2), /^onExit 2 null\\n$/); } finally { off(); }`,
    ],
    signal: [
      `await expect.exit(async () => { ${says}; process.kill(process.pid, 'SIGTERM'); await sleep(5000); }, killedBySignal('SIGTERM'), 'onExit null SIGTERM');`,
    ],
    survives: [
      `await expect.exit(() => void ${says}, exitedWithCode(0));`,
      /failed to die[\s\S]*onExit 0 null/,
    ],
  },
  { runners: ['mocha', 'vitest', 'jest'], before: "const { onExit } = require('signal-exit');" },
);

inEachWay("our timeout comes before the runner's, and shows the output", {}, async ({ runner, hasAddon }) => {
  const options = runner === 'node' ? '{ timeout: 4000 },' : '';
  const run = await runUnder(
    runner,
    `test('function', ${options} () => expect.death(() => { console.error('stuck'); for (;;); }));
    test('command', ${options} () => expect.death(command('sh', ['-c', 'echo stuck >&2; sleep 99'])));`,
    { hasAddon, timeout: 4000 },
  );
  for (const name of ['function', 'command'])
    assert.match(run.failures.get(name), /timed out after \d+ ms.\n.*timeout of 4000 ms[\s\S]*\] stuck/);
});

inEachWay(
  "the time that a hook or an earlier test took is not the statement's",
  { runners: ['node', 'vitest'], addons: [true] },
  async ({ runner }) => {
    const dies = '() => expect.death(() => sleep(50).then(() => process.exit(1)))';
    const source =
      runner === 'node'
        ? `beforeEach(() => sleep(1600)); test('dies', { timeout: 1500 }, ${dies});`
        : `test('times out', () => sleep(300), 10); test('dies', ${dies}, 0);`;
    const run = await runUnder(runner, source);
    assert.ok(run.failures.has('dies') && !run.failures.get('dies'), run.output);
  },
);

const IN_BROWSER = {
  dies: [
    "document.title = 'here'; await expect.exit(() => { console.error(document.title); process.exit(2); }, exitedWithCode(2), /^here\\n$/);",
  ],
  later: ['await expect.exit(() => void setTimeout(() => process.exit(3), 5), exitedWithCode(3));'],
  survives: ['await expect.death(() => {});', /failed to die/],
  failsLate: [
    `await expect.death(() => { ${failsLate}; setTimeout(() => process.exit(1), 50); });`,
    BY_RUNNER,
  ],
  command: ["await expect.death(command('false'));"],
};
guestTable('jsdom', IN_BROWSER, { runners: ['vitest'], args: ['--environment=jsdom'] });
guestTable('jsdom', IN_BROWSER, { runners: ['jest'], args: ['--env=jsdom'] });

const TYPED = {
  dies: [
    'const code: Code = Code.Usage; await expect.exit((): never => process.exit(code), exitedWithCode(2));',
  ],
  survives: [
    'await expect.death((): number => Code.Usage);',
    /Death test: \(\): number => Code.Usage\n.*failed to die/,
  ],
  quotes: ['const apples: number = 2; assert.eq(apples, 3);', /Expected equality[\s\S]*apples/],
};
guestTable('ts-jest', TYPED, {
  runners: ['jest'],
  file: 'T.test.ts',
  before: 'enum Code { Usage = 2 } export {};',
  files: {
    'jest.config.js': "module.exports = { transform: { '.ts$': ['ts-jest', { diagnostics: false }] } };",
    'tsconfig.json':
      '{ "compilerOptions": { "target": "es2022", "module": "commonjs", "esModuleInterop": true } }',
  },
});

inEachWay(
  'a replay transforms only what its test has not',
  { runners: ['jest'], addons: [false] },
  async () => {
    const run = await runUnder(
      'jest',
      "require('./early.txt'); test('dies', () => assert.exit(() => process.exit(require('./early.txt') + require('./late.txt')), exitedWithCode(7)));",
      {
        hasAddon: false,
        files: {
          'jest.config.js': "module.exports = { transform: { '.txt$': './number.cjs' } };",
          'number.cjs': `exports.process = (text) => ({ code: 'module.exports = ' + text });
          exports.getCacheKey = (text) => (require('fs').appendFileSync(process.env.LOG, text + '\\n'), text);`,
          'early.txt': '3',
          'late.txt': '4',
        },
      },
    );
    assert.deepEqual([run.code, run.log], [0, ['3', '4']], run.output);
  },
);

inEachWay('ES modules', { runners: ['jest'] }, async ({ hasAddon }) => {
  const file = (code) => `import { assert, exitedWithCode } from 'deathtest';
    test('dies with ${code}', () => assert.exit(() => process.exit(${code}), exitedWithCode(2)));`;
  const run = await runUnder('jest', "test('first', () => {});", {
    hasAddon,
    nodeArgs: ['--experimental-vm-modules'],
    args: ['a.test.mjs', 'b.test.mjs', '--runInBand'],
    files: { 'a.test.mjs': file(2), 'b.test.mjs': file(3) },
  });
  assert.equal(run.failures.get('dies with 2'), false);
  assert.match(run.failures.get('dies with 3'), /Exited with exit status 3/);
});

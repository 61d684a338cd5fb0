// What script(...) and pipe: true have to do in every runner. A row is `name: [body, failure?]`.

export const FILES = {
  'greet.ts': 'export enum Mood { Glad = "glad" }',
  'main.cts': `const { Mood } = require('./greet.ts') as { Mood: { Glad: string } };
    console.log(JSON.stringify([require.main === module, process.argv.slice(1), Mood.Glad, 'leaked' in globalThis]));`,
  'main.mts': `import { Mood } from './greet.js';
    const mood: Mood = await Promise.resolve(Mood.Glad);
    console.log(mood, (import.meta as { main?: boolean }).main);`,
  'meta.mjs': 'console.log("glad", import.meta.main);',
  'typed/package.json': '{ "type": "module" }',
  'typed/throws.ts': 'interface Gone {}\n\nthrow new Error("boom" as string);',
  'flood.cjs': 'process.stdout.write("x".repeat(2 ** 20)); if (process.argv[2]) process.exit(0);',
};

const OK = 'exitedWithCode(0)';
const MEGABYTE = "process.stdout.write('x'.repeat(2 ** 20))";
const HEAD = `pipe: true, async interact(child) { await child.waitFor('first'); child.closeOutput(); child.write('go'); }`;
const WRITES_TWICE = `process.stdout.on('error', (error) => { console.error(error.code); process.exit(7); });
  process.stdout.write('first'); process.stdin.once('data', () => process.stdout.write('second'));`;

export const SCRIPTS = {
  isMainWithItsArguments: [
    `globalThis.leaked = true; const { stdout } = await assert.exit(script('main.cts', ['a b', '--help'], { cwd: '/' }), ${OK});
    assert.eq(stdout, JSON.stringify([true, [process.cwd() + '/main.cts', 'a b', '--help'], 'glad', false]) + '\\n');`,
  ],
  moduleIsAsUnderNode: [
    `const plain = await assert.exit(command(process.execPath, ['meta.mjs']), ${OK});
    assert.eq(await assert.exit(script('main.mts'), ${OK}), plain);`,
  ],
  errorNamesItsSourceLine: [
    "await assert.exit(script('typed/throws.ts'), exitedWithCode(1), /throws\\.ts:3:/);",
  ],
  normalEndIsNoDeath: [
    "await assert.death(script('meta.mjs'));",
    /meta\.mjs\n.*\n\s+Exited with exit status 0/,
  ],
  missingFile: [
    "await assert.death(script('gone.ts'));",
    /could not be started: the script \S+gone\.ts is not a file/,
  ],
  folder: ["await assert.death(script('typed'));", /could not be started: the script \S+typed is not a file/],
  badFile: [
    'await assert.death(script(7));',
    /script takes the path of a JavaScript or TypeScript file first, not 7/,
  ],
  badArguments: ["await assert.death(script('meta.mjs', [7]));", /script takes an array of strings/],
  lostOutputOfScript: [
    `const { stdout } = await assert.exit(script('flood.cjs', ['exit'], { pipe: true }), ${OK});
    assert.gt(stdout.length, 0); assert.lt(stdout.length, 2 ** 20);`,
  ],
  wholeOutputOfScript: [
    `assert.eq((await assert.exit(script('flood.cjs'), ${OK}, { pipe: true })).stdout.length, 2 ** 20);`,
  ],
  headEndsACommand: [`await assert.exit(command('yes', ['first']), killedBySignal('SIGPIPE'), { ${HEAD} });`],
  grandchildHoldsThePipe: [
    `await assert.exit(command('sh', ['-c', 'sleep 600 & echo done']), ${OK}, { pipe: true, stdout: 'done' });`,
  ],
  closingAFile: [
    "await assert.death(command('cat'), { interact: (child) => child.closeOutput() });",
    /closeOutput needs a pipe to close. Give the assertion pipe: true/,
  ],
  closingAnotherStream: [
    "await assert.death(command('cat'), { pipe: true, interact: (child) => child.closeOutput('stdin') });",
    /closeOutput takes 'stdout' or 'stderr', not 'stdin'/,
  ],
  pipeAndTerminal: ["await assert.death(command('false'), { pipe: true, tty: true });", /both tty and pipe/],
};

export const FUNCTIONS = {
  adviceOnReturning: [`await assert.exit(() => {}, ${OK});`, /failed to die\.\n.*write script\(file, args\)/],
  onlyTheStatementsOutput: [
    `process.stdout.write('early '.repeat(20000) + '\\n'); process.stderr.write('early\\n');
    const ending = await assert.exit(() => { console.log(fs.fstatSync(1).isFIFO()); console.error('%s', fs.fstatSync(2).isFIFO()); process.exit(0); }, ${OK}, { pipe: true });
    assert.eq(ending.stdout + ending.stderr, 'true\\ntrue\\n');`,
  ],
  lostOutput: [
    `const { stdout } = await assert.exit(() => { ${MEGABYTE}; process.exit(0); }, ${OK}, { pipe: true });
    assert.gt(stdout.length, 0); assert.lt(stdout.length, 2 ** 20);`,
  ],
  wholeOutput: [
    `const { stdout } = await assert.exit(() => { ${MEGABYTE}; process.exitCode = 0; }, ${OK}, { pipe: true });
    assert.eq(stdout.length, 2 ** 20);`,
  ],
  brokenPipesSideBySide: [
    `await Promise.all([1, 2, 3, 4].map(() => assert.exit(() => { ${WRITES_TWICE} }, exitedWithCode(7), { stderr: 'EPIPE', ${HEAD} })));`,
  ],
};

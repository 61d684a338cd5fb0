// Times a mocha suite of your own at both isolation levels, beside mocha.
// In the suite's folder: node path/to/benchmarks/suite.js [--require=MODULE]... [--preload=MODULE]... [--runs=N] FILE...
// Both runners get --require. Only deathtest gets --preload, which is for warming up.
import { spawnSync } from 'node:child_process';
import { parseArgs } from 'node:util';
import { race } from './lib/measure.js';
import { deathtest, installPeers, PEERS } from './lib/runners.js';

const list = { type: 'string', multiple: true, default: [] };
const options = { require: list, preload: list, runs: { type: 'string', default: '5' } };
const { values, positionals: files } = parseArgs({ options, allowPositionals: true });
if (files.length === 0) throw new Error('Name the test files.');
installPeers();

const required = values.require.map((name) => `--require=${name}`);
const own = (isolation) =>
  deathtest([
    '--globals',
    `--isolation=${isolation}`,
    ...required,
    ...values.preload.map((name) => `--preload=${name}`),
    ...files,
  ]);
const withRequired = (runner) => ({ ...runner, argv: () => [...runner.argv(files), '--exit', ...required] });
const runners = {
  'deathtest --isolation=file': own('file'),
  'deathtest --isolation=test': own('test'),
  'mocha (a process per file)': withRequired(PEERS['mocha (a process per file)']),
  'mocha (no isolation)': withRequired(PEERS['mocha (no isolation)']),
};

// mocha alone says how many tests every run has to pass.
const reference = runners['mocha (no isolation)'];
const [program, ...args] = reference.argv();
const tests = reference.passed(spawnSync(program, args, { encoding: 'utf8', maxBuffer: 2 ** 30 }).stdout);
const contenders = Object.entries(runners).map(([name, { argv, passed }]) => ({
  name,
  cwd: '.',
  argv: argv(),
  tests,
  passed,
}));
const figures = await race(contenders, Number(values.runs), false);

console.log(`${files.length} files, ${tests} tests, Node ${process.version}`);
for (const [name, { ms, min, max }] of Object.entries(figures)) {
  const ratio = (figures['mocha (a process per file)'].ms / ms).toFixed(2);
  console.log(
    `  ${name.padEnd(30)}${ms.toFixed(0).padStart(7)} ms (${min.toFixed(0)} to ${max.toFixed(0)})  ${ratio} × mocha with a process per file`,
  );
}

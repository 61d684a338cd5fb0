// Times a mocha suite of your own at both isolation levels, beside mocha. With --node-test, the same for node:test.
// In the suite's folder: node path/to/benchmarks/suite.js [--require=MODULE]... [--preload=MODULE]... [--runs=N] FILE...
// Both runners get --require. Only deathtest gets --preload, which is for warming up.
import { spawnSync } from 'node:child_process';
import { parseArgs } from 'node:util';
import { race } from './lib/measure.js';
import { deathtest, installPeers, PEERS } from './lib/runners.js';

const list = { type: 'string', multiple: true, default: [] };
const options = {
  require: list,
  preload: list,
  'node-test': { type: 'boolean' },
  runs: { type: 'string', default: '5' },
};
const { values, positionals: files } = parseArgs({ options, allowPositionals: true });
if (files.length === 0) throw new Error('Name the test files.');
installPeers();

const required = values.require.map((name) => `--require=${name}`);
const own = (isolation) =>
  deathtest([
    ...(values['node-test'] ? [] : ['--globals']),
    `--isolation=${isolation}`,
    ...required,
    ...values.preload.map((name) => `--preload=${name}`),
    ...files,
  ]);
const withRequired = (runner) => ({ ...runner, argv: () => [...runner.argv(files), '--exit', ...required] });
const nodeTest = {
  argv: () => [...PEERS['node:test'].argv([]).slice(0, -1), '--test-reporter=tap', ...required, ...files],
  passed: (output) => Number(/^# pass (\d+)$/m.exec(output)?.[1]),
};
// The first is the one to compare with.
const peers = values['node-test']
  ? { 'node:test (a process per file)': nodeTest }
  : Object.fromEntries(
      ['mocha (a process per file)', 'mocha (no isolation)'].map((name) => [name, withRequired(PEERS[name])]),
    );
const runners = {
  'deathtest --isolation=file': own('file'),
  'deathtest --isolation=test': own('test'),
  ...peers,
};

// The suite's own runner says how many tests every run has to pass.
const reference = Object.values(peers).at(-1);
const [program, ...args] = reference.argv();
const tests = reference.passed(spawnSync(program, args, { encoding: 'utf8', maxBuffer: 2 ** 30 }).stdout);
const contenders = Object.entries(runners).map(([name, { argv, passed }]) => ({
  name,
  cwd: '.',
  // A suite may test what NO_COLOR does, and none of these runners colours a file.
  variables: {},
  argv: argv(),
  tests,
  passed,
}));
const figures = await race(contenders, Number(values.runs), false);

const [baseline] = Object.keys(peers);
console.log(`${files.length} files, ${tests} tests, Node ${process.version}`);
for (const [name, { ms, min, max }] of Object.entries(figures)) {
  const ratio = (figures[baseline].ms / ms).toFixed(2);
  console.log(
    `  ${name.padEnd(30)}${ms.toFixed(0).padStart(7)} ms (${min.toFixed(0)} to ${max.toFixed(0)})  ${ratio} × ${baseline}`,
  );
}

// The lines that run only in a statement count as covered, and no others.
import assert from 'node:assert/strict';
import { inEachWay, runUnder } from './support.js';

/** A line that ends in a comment says how often it runs. */
const MAIN = `function main(how) {
  if (how === 'exit') {
    process.exit(2); // 1
  }
  if (how === 'abort') {
    process.abort(); // 1
  }
  if (how === 'kill') {
    process.kill(process.pid, 'SIGKILL'); // 1
  }
  if (how === 'throw') {
    setTimeout(() => {
      throw new Error('late'); // 1
    });
  }
  if (how === 'never') {
    process.exit(3); // 0
  }
  if (how === 'live') {
    return 'only in the test'; // 1
  }
}
function unused() {
  return 'nowhere'; // 0
}
`;
const LATE = `function late() {
  process.exit(4); // 1
}
function unused() {
  return 'nowhere'; // 0
}
`;

const RUNS = {
  vitest: {
    providers: ['v8', 'istanbul'],
    args: (provider) => ['--coverage', `--coverage.provider=${provider}`, '--coverage.reporter=lcovonly'],
    files: { 'main.js': `${MAIN}export { main, unused };`, 'late.js': `${LATE}export { late, unused };` },
    load: "import { main } from './main.js'; const load = () => import('./late.js');",
  },
  jest: {
    providers: ['babel', 'v8'],
    args: (provider) => ['--coverage', `--coverageProvider=${provider}`, '--coverageReporters=lcovonly'],
    files: {
      'main.js': `${MAIN}module.exports = { main, unused };`,
      'late.js': `${LATE}module.exports = { late, unused };`,
    },
    load: "const { main } = require('./main.js'); const load = () => require('./late.js');",
  },
};

const TESTS = `test('all', async () => { main('live'); for (const how of ['exit', 'abort', 'kill', 'throw']) await expect.death(() => main(how)); });
  test('late', () => expect.exit(async () => (await load()).late(), exitedWithCode(4)));`;

function assertCounts(lcov, name, source) {
  const record = lcov.split('end_of_record').find((each) => each.includes(`SF:${name}\n`)) ?? '';
  const marked = source
    .split('\n')
    .flatMap((line, index) => (/ \/\/ \d$/.test(line) ? [[index + 1, line.at(-1)]] : []));
  const counted = marked.map(([line]) => [line, new RegExp(`^DA:${line},(\\d+)`, 'm').exec(record)?.[1]]);
  assert.deepEqual(counted, marked, name);
}

for (const [runner, { providers, args, files, load }] of Object.entries(RUNS))
  for (const provider of providers)
    inEachWay(`coverage by ${provider}`, { runners: [runner] }, async ({ hasAddon }) => {
      const run = await runUnder(runner, `${load}\n${TESTS}`, { hasAddon, files, args: args(provider) });
      assert.equal(run.code, 0, run.output);
      const lcov = run.folder.read('coverage/lcov.info');
      assertCounts(lcov, 'main.js', MAIN);
      assertCounts(lcov, 'late.js', LATE);
    });

// Times `deathtest merge` on 8 shards, at several sizes. Usage: node benchmarks/merge.js [RESULTS]
import { project } from '../test/support/project.js';

const SHARDS = 8;
const TESTS_PER_SUITE = 20;
const FAIL_EVERY = 1000;
const MEMORY_TARGET_MB = 500;
const largest = Number(process.argv[2] ?? 100_000);

const bench = project({
  'sample.test.js': `
    const { suite, test, expect } = require('deathtest');
    suite('Parser', () => {
      test('reads a header with a folded line', () => console.log('parsed 3 headers'));
      test('rejects a bare line feed', () => expect.eq({ status: 200 }, { status: 400 }));
    });`,
  'peak.cjs': `process.on('exit', () => console.error(process.resourceUsage().maxRSS));`,
});

// The cases are copies of what a real run wrote, so that they have the real size.
await bench.run(['--shard=1/1', '--output=json:sample.json']);
const sample = JSON.parse(bench.read('sample.json'));
const [sampleSuite] = sample.testsuites;
const [passing, failing] = sampleSuite.testsuite;

function suiteOf(number, shardIndex) {
  const name = `Suite${number}`;
  const file = `test/area${number % 50}/part${number}.test.js`;
  const testsuite = Array.from({ length: TESTS_PER_SUITE }, (_, position) => {
    const model = (number * TESTS_PER_SUITE + position) % FAIL_EVERY === 0 ? failing : passing;
    const line = position * SHARDS + shardIndex;
    const deathtest = { ...model.deathtest, id: `${name}.${model.name}_${line}` };
    return { ...model, name: `${model.name}_${line}`, classname: name, file, line, deathtest };
  });
  return { ...sampleSuite, name, deathtest: { ...sampleSuite.deathtest, file }, testsuite };
}

function writeShard(index, results) {
  const testsuites = Array.from({ length: results / TESTS_PER_SUITE }, (_, number) => suiteOf(number, index));
  const cases = testsuites.flatMap(({ testsuite }) => testsuite);
  const failures = cases.filter((each) => each.failures).length;
  const deathtest = { ...sample.deathtest, shard: { ...sample.deathtest.shard, index, total: SHARDS } };
  bench.write(
    `${index}.json`,
    JSON.stringify({ ...sample, tests: cases.length, failures, deathtest, testsuites }),
  );
  return cases.length;
}

async function measure(label, results, reports) {
  const start = performance.now();
  const { code, stderr } = await bench.run(
    ['merge', ...reports, '--output=json:all.json', '--output=xml:all.xml'],
    {
      nodeArgs: ['--require', bench.path('peak.cjs')],
    },
  );
  const ms = performance.now() - start;
  if (code !== 1 || !bench.read('all.json').startsWith(`{\n  "tests": ${results},`)) {
    throw new Error(`The merge did not give ${results} results (exit code ${code}): ${stderr}`);
  }
  const megabytes = Math.round(Number(stderr) / 1024);
  const each = `${((ms * 1000) / results).toFixed(1)} µs each`;
  console.log(
    `${String(results).padStart(8)} results, ${label}: ${Math.round(ms)} ms, ${each}, peak ${megabytes} MB`,
  );
}

let results = 0;
for (const size of [largest / 4, largest / 2, largest]) {
  const indexes = Array.from({ length: SHARDS }, (_, position) => position + 1);
  results = indexes.reduce((sum, index) => sum + writeShard(index, size / SHARDS), 0);
  await measure(
    `${SHARDS} shards`,
    results,
    indexes.map((index) => `${index}.json`),
  );
}
await measure('one file', results, ['all.json']);
console.log(
  `Target: the time for each result does not grow, and 100,000 results take under ${MEMORY_TARGET_MB} MB.`,
);

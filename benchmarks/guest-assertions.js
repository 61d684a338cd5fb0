// node benchmarks/guest-assertions.js [WORD]: what one more death assertion costs in another runner, or in the
// set-ups whose name has WORD.
// It needs `npm run build`, and `npm ci --ignore-scripts` in test/guest/packages/newest.
import { guestProject } from '../test/guest/support.js';
import { median } from './lib/measure.js';

// It adds tens of milliseconds to every Node start.
delete process.env.NODE_EXTRA_CA_CERTS;

const RUNS = 5;
const MORE = 10;

const TS_JEST = {
  file: 'T.test.ts',
  files: {
    'jest.config.js': "module.exports = { transform: { '.ts$': ['ts-jest', { diagnostics: false }] } };",
    'tsconfig.json':
      '{ "compilerOptions": { "target": "es2022", "module": "commonjs", "esModuleInterop": true } }',
  },
};
const SET_UPS = {
  'node:test': ['node'],
  mocha: ['mocha'],
  vitest: ['vitest'],
  'vitest with jsdom': ['vitest', { args: ['--environment=jsdom'] }],
  jest: ['jest'],
  'jest with jsdom': ['jest', { args: ['--env=jsdom'] }],
  'jest with ts-jest': ['jest', TS_JEST],
};

async function time({ launch }) {
  const start = performance.now();
  const { code, output } = await launch().ended;
  if (code !== 0) throw new Error(output);
  return performance.now() - start;
}

async function oneMoreAssertion(runner, options, hasAddon) {
  const fileOf = (count) =>
    `for (let n = 0; n < ${count}; n++) test('t' + n, () => expect.exit(() => process.exit(2), exitedWithCode(2)));`;
  const [few, many] = [1, 1 + MORE].map((count) =>
    guestProject(runner, fileOf(count), { ...options, hasAddon }),
  );
  const differences = [];
  // The first round fills the runner's caches.
  for (let round = 0; round <= RUNS; round++) differences.push((await time(many)) - (await time(few)));
  return Math.round(median(differences.slice(1)) / MORE);
}

const chosen = Object.entries(SET_UPS).filter(([name]) => name.includes(process.argv[2] ?? ''));
console.log('| one more assertion, in milliseconds | fork | replay |\n|---|---|---|');
for (const [name, [runner, options]] of chosen)
  console.log(
    `| ${name} | ${await oneMoreAssertion(runner, options, true)} | ${await oneMoreAssertion(runner, options, false)} |`,
  );

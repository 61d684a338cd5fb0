// Random suites of passing, failing, crashing and hanging tests, held against a model.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { BORROWING, MODES, recordedProject, testFile } from '../../support/verdicts.js';

const BEHAVIOURS = {
  passes: { code: '', status: 'passed' },
  dies: { code: 'await expect.death(() => process.exit(1));', status: 'passed' },
  skips: { code: 'skip();', status: 'skipped' },
  fails: { code: 'assert.true(false);', status: 'failed' },
  survives: { code: 'await assert.death(() => {});', status: 'failed' },
  exits: { code: 'process.exit(0);', status: 'failed' },
  crashes: { code: "process.kill(process.pid, 'SIGSEGV');", status: 'failed' },
  hangs: { code: 'this.timeout(50); for (;;);', status: 'failed' },
};
/** Only a body may do these. Each goes on after the body has returned. */
const LATE_WORK = {
  endsLate: { code: "require('zlib').gzip('', () => setTimeout(() => {}, 5));", status: 'passed' },
  failsInThePool: { code: "require('zlib').gzip('', () => expect.true(false));", status: 'failed' },
  throwsFromTimer: { code: "setTimeout(() => { throw new Error('late'); }, 10);", status: 'failed' },
  rejectsLate: {
    code: "fs.promises.stat('.').then(() => Promise.reject(new Error('late')));",
    status: 'failed',
  },
};
const ALL = { ...BEHAVIOURS, ...LATE_WORK };

const behaviour = fc.constantFrom('passes', ...Object.keys(BEHAVIOURS));
const body = fc.oneof(behaviour, behaviour, fc.constantFrom(...Object.keys(LATE_WORK)));
const hook = fc.oneof({ weight: 3, arbitrary: fc.constant('passes') }, { weight: 1, arbitrary: behaviour });
const suiteOf = (child) =>
  fc.record({
    beforeAll: hook,
    beforeEach: hook,
    afterEach: fc.constantFrom('passes', 'passes', 'passes', 'dies', 'fails'),
    isolation: fc.constantFrom(undefined, undefined, 'test', 'file'),
    style: fc.constantFrom(undefined, undefined, undefined, 'fast', 'threadsafe'),
    children: fc.array(child, { minLength: 1, maxLength: 3 }),
  });
const files = fc.array(suiteOf(fc.oneof(body, body, suiteOf(body))), {
  minLength: 3,
  maxLength: 3,
});

const callback = (name, first = '') => `async function () { ${first} ${ALL[name].code} }`;

/** A test checks that it has the state which the set-up of its own suites made, each once and in order. */
function source(node, name, suites = []) {
  const stateIsRight = `assert.eq([entered, prepared], [${JSON.stringify(suites)}, ${JSON.stringify(suites)}]);`;
  if (typeof node === 'string') return `test('${name}', ${callback(node, stateIsRight)});`;
  const children = node.children.map((child, index) => source(child, `${name}_${index}`, [...suites, name]));
  const options = JSON.stringify({ isolation: node.isolation, style: node.style });
  return `suite('${name}', ${options}, () => {
    beforeAll(${callback(node.beforeAll, `entered.push('${name}');`)}); afterAll(() => { entered.pop(); });
    beforeEach(${callback(node.beforeEach, `prepared.push('${name}');`)}); afterEach(${callback(node.afterEach, 'prepared.pop();')});
    ${children.join('\n')} });`;
}

/** The first of its set-up hooks and its body that does not pass decides a test, unless an afterEach hook then fails. */
function statusOf(name, suites) {
  const steps = [...suites.map((suite) => suite.beforeAll), ...suites.map((suite) => suite.beforeEach), name];
  const deciding = steps.findIndex((step) => ALL[step].status !== 'passed');
  const prepared = deciding === -1 ? suites : suites.slice(0, Math.max(0, deciding - suites.length + 1));
  if (prepared.some((suite) => suite.afterEach === 'fails')) return 'failed';
  return deciding === -1 ? 'passed' : ALL[steps[deciding]].status;
}

function model(node, name, suites = []) {
  if (typeof node === 'string') return [`${name} ${statusOf(node, suites)}`];
  return node.children.flatMap((child, index) => model(child, `${name}_${index}`, [...suites, node]));
}

async function verdictsOf(suites, mode) {
  const file = (suite) => testFile(`const entered = [], prepared = []; ${source(suite, 'n')}`);
  const run = await recordedProject(
    Object.fromEntries(suites.map((suite, n) => [`${n}.test.cjs`, file(suite)])),
  ).run(mode);
  const resultsIn = (n) => run.results.filter(({ file }) => file === `${n}.test.cjs`);
  const verdicts = suites.map((_, n) => resultsIn(n).map(({ name, status }) => `${name} ${status}`));
  // A late error may cut a hook short, and the test that it has failed then rightly hears of what that hook left open.
  const warnings = [
    ...run.results.filter(({ status }) => status !== 'failed').flatMap((result) => result.warnings),
    ...run.notices.filter(({ level }) => level !== 'note'),
  ];
  return { verdicts, warnings, code: run.code };
}

const settings = (seed) => ({ seed, numRuns: Number(process.env.MODEL_RUNS ?? 2), endOnFailure: true });

for (const [index, mode] of MODES.entries()) {
  test(`verdicts follow the model (${mode.join(' ')})`, () =>
    fc.assert(
      fc.asyncProperty(files, async (suites) => {
        const verdicts = suites.map((suite) => model(suite, 'n'));
        const code = verdicts.flat().some((line) => line.endsWith('failed')) ? 1 : 0;
        assert.deepEqual(await verdictsOf(suites, mode), { verdicts, warnings: [], code });
      }),
      settings(1 + index),
    ));
}

test('the styles agree with each other', () =>
  fc.assert(
    fc.asyncProperty(files, async (suites) => {
      const [fast, threadsafe] = await Promise.all(
        [BORROWING, ['--style=threadsafe']].map((way) => verdictsOf(suites, way)),
      );
      assert.deepEqual(fast, threadsafe);
    }),
    settings(100),
  ));

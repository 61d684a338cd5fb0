// Random suites of passing, failing, crashing and hanging tests, held against a model.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { MODES, recordedProject, testFile } from '../support/verdicts.js';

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

const behaviour = fc.constantFrom('passes', ...Object.keys(BEHAVIOURS));
const hook = fc.oneof({ weight: 3, arbitrary: fc.constant('passes') }, { weight: 1, arbitrary: behaviour });
const suiteOf = (child) =>
  fc.record({
    beforeAll: hook,
    beforeEach: hook,
    isolation: fc.constantFrom(undefined, undefined, 'test', 'file'),
    style: fc.constantFrom(undefined, undefined, undefined, 'fast', 'threadsafe'),
    children: fc.array(child, { minLength: 1, maxLength: 3 }),
  });
const files = fc.array(suiteOf(fc.oneof(behaviour, behaviour, suiteOf(behaviour))), {
  minLength: 3,
  maxLength: 3,
});

const callback = (name) => `async function () { ${BEHAVIOURS[name].code} }`;

function source(node, name) {
  if (typeof node === 'string') return `test('${name}', ${callback(node)});`;
  const children = node.children.map((child, index) => source(child, `${name}_${index}`));
  const options = JSON.stringify({ isolation: node.isolation, style: node.style });
  return `suite('${name}', ${options}, () => { beforeAll(${callback(node.beforeAll)}); beforeEach(${callback(node.beforeEach)}); ${children.join('\n')} });`;
}

/** The first of its set-up hooks and its body that does not pass decides a test. */
function model(node, name, suites = []) {
  if (typeof node !== 'string')
    return node.children.flatMap((child, index) => model(child, `${name}_${index}`, [...suites, node]));
  const steps = [...suites.map((suite) => suite.beforeAll), ...suites.map((suite) => suite.beforeEach), node];
  return [
    `${name} ${steps.map((step) => BEHAVIOURS[step].status).find((status) => status !== 'passed') ?? 'passed'}`,
  ];
}

for (const [index, mode] of MODES.entries()) {
  test(`verdicts follow the model (${mode.join(' ')})`, () =>
    fc.assert(
      fc.asyncProperty(files, async (suites) => {
        const folder = recordedProject(
          Object.fromEntries(suites.map((suite, n) => [`${n}.test.cjs`, testFile(source(suite, 'n'))])),
        );
        const run = await folder.run(mode);
        const expected = suites.map((suite) => model(suite, 'n'));
        const actual = suites.map((_, n) =>
          run.results
            .filter(({ file }) => file === `${n}.test.cjs`)
            .map(({ name, status }) => `${name} ${status}`),
        );
        assert.deepEqual(actual, expected);
        assert.equal(run.code, expected.flat().some((line) => line.endsWith('failed')) ? 1 : 0);
      }),
      { seed: 1 + index, numRuns: Number(process.env.MODEL_RUNS ?? 2), endOnFailure: true },
    ));
}

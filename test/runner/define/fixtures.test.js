// Fixtures, parameterised and typed suites, properties and listeners.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { bools, combine, range } from 'deathtest';
import { recordedProject, STYLES, testFile, until } from '../../support/verdicts.js';

for (const style of STYLES) {
  test(`fixtures (${style})`, async () => {
    const folder = recordedProject({
      'T.test.cjs':
        testFile(`class Base { static setUpSuite() { log('suite up ' + this.name); } static tearDownSuite() { log('suite down'); }
          items = []; async setUp() { this.items.push(1); } tearDown() { log('down ' + this.items); } }
        class Queue extends Base { async setUp() { await super.setUp(); this.items.push(2); } }
        const t = fixture(Queue);
        t('Changes', (f) => { f.items.push(3); });
        t('IsNew', (f, done) => expect.exit(() => process.exit(f.items.length), exitedWithCode(2)).then(() => done()));
        t.skip('Skipped', () => log('ran'));
        fixture(class Broken { setUp() { assert.true(false); } tearDown() { log('broken down'); } })('Body', () => log('ran'));`),
    });
    const run = await folder.run([`--style=${style}`, '--isolation=file']);
    assert.deepEqual(run.statuses, [
      'Queue.Changes passed',
      'Queue.IsNew passed',
      'Queue.Skipped skipped',
      'Broken.Body failed',
    ]);
    const replay = style === 'threadsafe' ? ['suite up Queue'] : [];
    assert.deepEqual(folder.takeLog(), [
      'suite up Queue',
      'down 1,2,3',
      ...replay,
      'down 1,2',
      'suite down',
      'broken down',
    ]);
  });
}

const SHARED = testFile(`exports.even = paramSuite('Even', (n) => test('Halves', () => expect.eq(n % 2, 0)));
  exports.sized = typedSuite('Sized', (Type) => test('Empty', () => expect.eq(new Type().size, 0)));`);

test('one module defines suites and others instantiate them', async () => {
  const folder = recordedProject({
    'shared.cjs': SHARED,
    'a.test.cjs': testFile(
      "const { even } = require('./shared.cjs'); even.instantiate('Small', range(2, 4)); even.instantiate('', [8], (n) => 'is ' + n);",
    ),
    'b.test.cjs': testFile("require('./shared.cjs').sized.instantiate('Std', [Map, Array]);"),
  });
  const run = await folder.run(['--jobs=1']);
  assert.deepEqual(
    run.results.map(({ id, status, valueParam, typeParam }) => `${id} ${status} ${valueParam ?? typeParam}`),
    [
      'Small/Even.Halves/0 passed 2',
      'Small/Even.Halves/1 failed 3',
      'Even.Halves/is_8 passed 8',
      'Std/Sized/0.Empty passed Map',
      'Std/Sized/1.Empty failed Array',
    ],
  );
  assert.equal(run.results[0].definedIn, 'shared.cjs');
  const listing = (await folder.run(['--gtest_list_tests'])).stdout;
  assert.match(listing, /^Small\/Even\.\n {2}Halves\/0 {2}# GetParam\(\) = 2$/m);
  assert.match(listing, /^Std\/Sized\/1\. {2}# TypeParam = Array$/m);
  assert.match((await folder.run(['a.test.cjs'])).of('Sized.(uninstantiated)').text, /never instantiated/);
});

const define = (options = '{}') => `paramSuite('P', ${options}, () => test('a', () => {}))`;
const MISTAKES = {
  never: [`${define()};`, /never instantiated/],
  empty: [`${define()}.instantiate('X', []);`, /has no values/],
  repeated: [`${define()}.instantiate('X', [1, 2], () => 'same');`, /duplicate name, "same"/],
  notIterable: [`${define()}.instantiate('X', 3);`, /iterable of values/],
  setup: ['fixture(class F { setup() {} });', /has setup\(\).*Did you mean setUp\?/],
  inherited: ['fixture(class F extends class { teardown() {} } {});', /Did you mean tearDown\?/],
  notStatic: ['fixture(class F { setUpSuite() {} });', /Did you mean static setUpSuite\?/],
  gtestName: ['fixture(class F { static SetUpTestSuite() {} });', /Did you mean static setUpSuite\?/],
  field: ["fixture(class F { setup = () => {}; })('a', () => {});", /Did you mean setUp\?/],
};

test('a suite or fixture that would silently test nothing fails, unless allowed', async () => {
  const files = Object.fromEntries(
    Object.entries(MISTAKES).map(([name, [code]]) => [`${name}.test.cjs`, testFile(code)]),
  );
  const allowed = define('{ allowUninstantiated: true }');
  files['allowed.test.cjs'] = testFile(
    `${allowed};\n${allowed}.instantiate('X', []);\n${define('{ allowDuplicateNames: true }')}.instantiate('X', [1, 2], () => 'same');`,
  );
  const run = await recordedProject(files).run([]);
  const inFile = (name) => run.results.filter(({ file }) => file === `${name}.test.cjs`);
  for (const [name, [, message]] of Object.entries(MISTAKES)) {
    assert.deepEqual(
      inFile(name).map(({ status }) => status),
      ['failed'],
      name,
    );
    assert.match(inFile(name)[0].text, message);
  }
  assert.deepEqual(
    inFile('allowed').map(({ id, status }) => `${id} ${status}`),
    ['X/P.a/same passed', 'X/P.a/same_2 passed'],
  );
});

test('generators', () => {
  assert.deepEqual(
    [range(0, 6, 2), range(3, 0, -1), range(1, 1), range(0, 0.3, 0.1).length],
    [[0, 2, 4], [3, 2, 1], [], 3],
  );
  assert.deepEqual(combine(bools(), new Set('ab')), [
    [false, 'a'],
    [false, 'b'],
    [true, 'a'],
    [true, 'b'],
  ]);
  assert.throws(() => range(0, 1, 0), /step of range must not be 0/);
  assert.throws(() => range(0, Number.POSITIVE_INFINITY), /end of range must be a finite number/);
  assert.throws(() => combine([1], 2), /takes iterables/);
});

test('properties reach the report at test, suite and run level', async () => {
  const folder = recordedProject(
    {
      'T.test.cjs':
        testFile(`suite('S', () => { beforeAll(() => recordProperty('early', 1)); afterAll(() => recordProperty('late', 2));
        test('a', () => expect.death(() => { recordProperty('inside', 3); process.exit(1); })); }); test('next', () => {});`),
    },
    "environments: [{ name: 'e', setUp: () => recordProperty('whole', 4) }]",
  );
  await folder.run(['--output=json:report.json']);
  const report = JSON.parse(folder.read('report.json'));
  const [suite] = report.testsuites;
  assert.deepEqual([suite.early, suite.late, suite.testsuite[0].inside, report.whole], ['1', '2', '3', '4']);
});

const STARTS = [
  'TestProgramStart',
  'TestIterationStart',
  'EnvironmentsSetUpStart',
  'EnvironmentsSetUpEnd',
  'TestSuiteStart',
  'TestStart',
  'TestPartResult',
];
const ENDS = [
  'TestEnd',
  'TestSuiteEnd',
  'EnvironmentsTearDownStart',
  'EnvironmentsTearDownEnd',
  'TestIterationEnd',
  'TestProgramEnd',
];
const FAILING = { 'T.test.cjs': testFile("test('a', () => expect.true(false));") };

test("listeners hear GoogleTest's events, the end events in reverse, and can replace the output", async () => {
  const events = [...STARTS, ...ENDS];
  const listener = (name) =>
    `{ replacesDefaultOutput: true, ${events.map((event) => `on${event}: () => log('${name} ${event}')`)} }`;
  const folder = recordedProject(FAILING, `listeners: [${listener('one')}, ${listener('two')}]`);
  const run = await folder.run([]);
  assert.deepEqual([run.code, run.output], [1, '']);
  const order = (event) =>
    (event.endsWith('End') ? ['two', 'one'] : ['one', 'two']).map((name) => `${name} ${event}`);
  assert.deepEqual(folder.takeLog(), events.flatMap(order));
});

for (const method of [
  'onTestEnd() { FAULT }',
  'async onTestProgramEnd() { await sleep(20); FAULT }',
  'onTestProgramStart() { setTimeout(() => { FAULT }); }',
]) {
  test(`a listener that throws fails the run and loses no result: ${method}`, async () => {
    const folder = recordedProject(
      { 'T.test.cjs': testFile("test('a', () => {}); test('b', () => {});") },
      `listeners: [{ ${method.replace('FAULT', "throw new Error('deaf');")} }]`,
    );
    const run = await folder.run(['--output=json:report.json']);
    const { tests, failures } = JSON.parse(folder.read('report.json'));
    assert.deepEqual([run.code, tests, failures], [1, 3, 1]);
    assert.match(run.stdout, /A listener threw in [\w ]+: Error: deaf/);
    assert.doesNotMatch(run.stdout, /PASSED/);
  });
}

test('a listener whose promise never settles does not outlast an interrupt', async () => {
  const folder = recordedProject(
    FAILING,
    "listeners: [{ onTestEnd() { log('stuck'); return new Promise(() => {}); } }]",
  );
  const { child, ended } = folder.start([]);
  await until(() => folder.read('log') !== '', 'the listener');
  child.kill('SIGTERM');
  const run = await ended;
  assert.equal(run.code, 143);
  assert.match(run.stdout, /did not settle in time/);
});

// Whatever looks like a test either runs or is named.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { recordedProject, testFile, WAYS } from '../../support/verdicts.js';

const PASSING = { 'a.test.cjs': testFile("test('one', () => {}); test('DISABLED_two', () => {});") };
const warningsOf = (run) =>
  run.notices.filter(({ level }) => level === 'warning').map(({ message }) => message);

for (const way of WAYS) {
  test(`a test that is defined too late, or in a generator, fails its file (${way.join(' ')})`, async () => {
    // A read alone can end before the load does, and the test is then in time.
    const late = "fs.promises.readFile(__filename).then(() => sleep(30)).then(() => test('late', () => {}))";
    const run = await recordedProject({
      ...PASSING,
      'alone.test.cjs': testFile(`${late};`),
      'caught.test.cjs': testFile(`${late}.catch(() => {}); test('early', () => {});`),
      'generator.test.cjs': testFile("suite('S', function* () { test('x', () => {}); });"),
    }).run(way);
    const failuresIn = (file) =>
      run.results.filter((result) => result.file === file && result.status === 'failed');
    for (const name of ['alone', 'caught'])
      assert.match(
        failuresIn(`${name}.test.cjs`)[0]?.text ?? run.output,
        /^A test came after|^The test "late" came after/,
      );
    assert.match(failuresIn('generator.test.cjs')[0].text, /is a generator function/);
  });

  test(`a fixture's test obeys the suite that it is written in, and keeps its id (${way.join(' ')})`, async () => {
    const fixture = "class Db { setUp() { log('setUp'); } } const t = fixture(Db);";
    const folder = recordedProject({
      'hooks.test.cjs': testFile(`${fixture} suite.skip('off', () => t('drops', () => log('dropped')));
        suite('on', () => { beforeEach(() => log('outer')); t('reads', () => log('read')); t('dies', () => expect.death(() => process.exit(1))); });
        paramSuite('P', () => t('each', () => {})).instantiate('', [1, 2]);`),
      'only.test.cjs': testFile(
        `${fixture} t('left', () => {}); suite.only('on', () => t('chosen', () => {}));`,
      ),
    });
    const run = await folder.run([...way, '--jobs=1']);
    const ids = [
      'drops skipped',
      'reads passed',
      'dies passed',
      'each passed',
      'each_2 passed',
      'chosen passed',
    ];
    assert.deepEqual(
      run.statuses,
      ids.map((id) => `Db.${id}`),
      run.output,
    );
    assert.deepEqual(folder.takeLog().slice(0, 3), ['outer', 'setUp', 'read']);
  });
}

test('.tsx and .jsx files are found by default', async () => {
  const failing = "require('deathtest').test('x', () => { throw new Error('ran'); });";
  const run = await recordedProject({ ...PASSING, 'b.test.tsx': failing, 'c.spec.jsx': failing }).run([
    '--jobs=1',
  ]);
  assert.deepEqual(run.statuses.slice(2), ['b.x failed', 'c.x failed']);
});

test('an include entry, a path or a pattern that finds nothing is named', async () => {
  const folder = recordedProject(PASSING, "include: ['*.test.cjs', 'unit/*.test.cjs']");
  const run = await folder.run(['--filter=a.one:a.tree:*two-b.*']);
  assert.equal(run.code, 0);
  assert.deepEqual(
    warningsOf(run).map((message) => /entry (\S+)\.$|pattern (\S+)/.exec(message).slice(1).join('')),
    ['unit/*.test.cjs', 'a.tree', '*two'],
  );
  assert.match(warningsOf(await folder.run(['.', '*.ts'])).join(), /No test file was found for \*\.ts/);
  assert.equal((await folder.run(['--gtest_list_tests', '.', '*.ts'])).stderr, '');
});

test('a selection of disabled tests alone is an empty one', async () => {
  const folder = recordedProject({ ...PASSING, 'off/b.test.cjs': testFile("test('DISABLED_x', () => {});") });
  const CODES = [
    [['--gtest_filter=a.DISABLED_two', '--gtest_fail_if_no_test_selected'], 1],
    [['--gtest_filter=a.DISABLED_two'], 0],
    [['--filter=a.DISABLED_two'], 1],
    [['--filter=a.DISABLED_two', '--also-run-disabled'], 0],
    [['--filter=a.DISABLED_two', '--list'], 0],
    [['off', '--gtest_fail_if_no_test_selected'], 1],
    [['off'], 0],
  ];
  for (const [args, code] of CODES) assert.equal((await folder.run(args)).code, code, args.join(' '));
});

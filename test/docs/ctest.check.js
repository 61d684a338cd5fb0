import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project, start } from '../support/project.js';
import { PATH, recipe, SUITE, unlessInstalled } from './ci-recipes.js';

const BROKEN_SET_UP = `
const { suite, test, beforeAll } = require('deathtest');
suite('Db', () => {
  beforeAll(() => { throw new Error('no database'); });
  test('Reads', () => {});
});
`;

test('CTest runs each test through gtest_discover_tests', {
  skip: unlessInstalled('ctest', 'cmake'),
}, async (t) => {
  const { root, write } = project({
    'CMakeLists.txt': recipe('CMakeLists.txt'),
    'test/port.test.js': SUITE,
    'test/db.test.js': BROKEN_SET_UP,
  });
  const run = (program, ...args) => start(program, args, { cwd: root, env: { PATH } }).ended;
  const ctest = (...args) => run('ctest', '--test-dir', 'build', ...args);
  const configured = await run('cmake', '-B', 'build');
  assert.equal(configured.code, 0, configured.output);

  await t.test('with the right verdicts', async () => {
    const { code, output } = await ctest('-j2');
    const verdicts = [...output.matchAll(/Test +#\d+: (\S+) \.*[ *]+([A-Za-z ()]+?) +[\d.]+ sec/g)];
    assert.deepEqual(
      Object.fromEntries(verdicts.map(([, name, verdict]) => [name, verdict])),
      {
        'Db.Reads': 'Failed',
        'Port.Parses': 'Passed',
        'Port.takes_host_port_or_not': 'Failed',
        'Port.Crashes': 'Failed',
        'Port.Skips': 'Skipped',
        'Port.Later': 'Not Run (Disabled)',
        'PortDeathTest.Exits': 'Passed',
      },
      output,
    );
    assert.notEqual(code, 0);
  });

  await t.test('and sees a test that is added later', async () => {
    write('test/new.test.js', `require('deathtest').test('Added', () => {});`);
    assert.match((await ctest('--show-only')).output, /new\.Added/);
  });

  await t.test('and fails when a file does not load', async () => {
    write('test/new.test.js', `throw new Error('half written');`);
    const { code, output } = await ctest('-R', 'Port.Parses');
    assert.notEqual(code, 0);
    assert.match(output, /half written/);
  });
});

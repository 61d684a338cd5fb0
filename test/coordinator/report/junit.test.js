import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from '../../support/project.js';
import { testFile } from '../../support/verdicts.js';
import { needsXmllint, xpath } from './support.js';

const folder = project({
  'api/index.test.cjs': testFile(`test('works', () => {}); test('works', () => {});
    test('DISABLED_old', () => {}); test('skips', () => skip('no network'));`),
  'web <&>/index.test.cjs': testFile(`test('works', () => expect.eq('<a href="x">]]>', '\\0'));`),
  'broken.test.cjs': 'broken(',
});

function assertReport(name) {
  const at = (expression) => xpath(folder.path(name), expression);
  const count = Number(at('count(//testcase)'));
  const cases = Array.from({ length: count }, (_, index) => {
    const one = `(//testcase)[${index + 1}]`;
    return at(`concat(${one}/@classname, ' ', ${one}/@name, ' ', name(${one}/*))`).trim();
  });
  assert.deepEqual(cases.sort(), [
    'api/index.test.cjs index.DISABLED_old skipped',
    'api/index.test.cjs index.skips skipped',
    'api/index.test.cjs index.works',
    'api/index.test.cjs index.works_2',
    'broken.test.cjs broken.(load) failure',
    'web <&>/index.test.cjs index.works failure',
  ]);
  assert.equal(at("concat(/*/@tests, ' ', /*/@failures, ' ', /*/@skipped)"), '6 2 2');
  assert.equal(at("concat(sum(/*/*/@tests), ' ', sum(/*/*/@failures), ' ', sum(/*/*/@skipped))"), '6 2 2');
  assert.match(at('string(//testcase[starts-with(@classname, "web")]/failure)'), /<a href="x">\]\]>/);
}

test('every case has a class and name of its own, and a disabled test is skipped', needsXmllint, async () => {
  assert.equal((await folder.run(['--output=junit', '--output=json:run.json'])).code, 1);
  assertReport('junit.xml');
  assert.equal((await folder.run(['merge', 'run.json', '--output=junit:merged.xml'])).code, 1);
  assertReport('merged.xml');
});

test('a refused command leaves no green report behind', needsXmllint, async () => {
  assert.equal((await folder.run(['api', '--output=junit:green.xml'])).code, 0);
  assert.equal((await folder.run(['api', '--output=junit:green.xml', '--no-such-flag'])).code, 2);
  assert.equal(xpath(folder.path('green.xml'), 'string(//testcase[failure]/@name)'), 'deathtest.Unfinished');
});

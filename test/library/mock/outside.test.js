// Mocks under node:test: a violation throws, and verification is explicit.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { expect } from 'deathtest';
import {
  expectCall,
  mock,
  onCall,
  returns,
  verifyAndClear,
  verifyAndClearExpectations,
} from 'deathtest/mock';
import { project, start } from '../../support/project.js';

test('met expectations verify', () => {
  const m = mock();
  expectCall(m).f(1).willOnce(returns(2));
  assert.equal(m.f(1), 2);
  assert.equal(verifyAndClear(m), true);
});

test('verification throws once, with every unmet expectation and its line', () => {
  const m = mock();
  expectCall(m).f();
  expectCall(m).g();
  onCall(m).h();
  const all =
    /onCall has no action[\s\S]*outside\.test\.js:\d+: .*\.f\(\)[\s\S]*outside\.test\.js:\d+: .*\.g\(\)/;
  assert.throws(() => verifyAndClearExpectations(m), all);
  assert.equal(verifyAndClear(m), true);
});

for (const [kind, setUp] of Object.entries({
  Unexpected: (m) => expectCall(m).f(0).willRepeatedly(returns()),
  'called more times': (m) => expectCall(m).f(1).times(0),
  Uninteresting: () => {},
})) {
  test(`a violation (${kind}) throws, and fails verification though it was caught`, () => {
    const m = mock.strict();
    setUp(m);
    assert.throws(() => m.f(1), { name: 'AssertionError', message: new RegExp(kind) });
    assert.throws(() => verifyAndClear(m), new RegExp(`Thrown earlier: .*${kind}`));
    assert.equal(verifyAndClear(m), true);
  });
}

test('a violation that the test asked for is not thrown again', () => {
  const m = mock.strict();
  expect.nonFatalFailure(() => m.f(), 'Uninteresting');
  assert.doesNotThrow(() => verifyAndClear(m));
});

test('warnings go to stderr, and one at exit tells of a mock that was never verified', async () => {
  const { root } = project({
    'script.mjs': `import { allowLeak, expectCall, mock } from 'deathtest/mock';
      const [forgotten, leaked] = [mock(), mock()];
      expectCall(forgotten).f();
      expectCall(leaked).f();
      allowLeak(leaked);
      mock().g();`,
  });
  const run = (env) => start(process.execPath, ['script.mjs'], { cwd: root, env }).ended;
  const { code, stderr } = await run({ GMOCK_VERBOSE: '' });
  assert.equal(code, 0);
  assert.match(stderr, /script\.mjs:6: Uninteresting[\s\S]*never verified[\s\S]*expectCall\(forgotten\)/);
  assert.doesNotMatch(stderr, /leaked/);
  assert.equal((await run({ GMOCK_VERBOSE: 'error' })).output, '');
});

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { checkResult, IMPORTS, runner } from './cases.js';

const run = runner({
  'turtle.test.ts': `${IMPORTS}class Turtle { goTo(x: number, y: number) {} say(text: string) {} get x() { return 0; } }
test('wrong', () => {
  const turtle = mock(Turtle);
  expectCall(turtle).goTo(ge(50), _).times(atLeast(1));
  expectCall(turtle)
    .goTo(
      1, // across
      2,
    )
    .willOnce(returns());
  turtle.goTo(1, 2);
  turtle.goTo(3, 4);
  turtle.goTo(1, 2);
});
test('right', () => {
  const turtle = mock(Turtle);
  expectCall(turtle).say(hasSubstr(')')).willOnce(returns('said'));
  turtle.say(':)');
  turtle.x;
  mock.nice.fn({ name: 'quiet' })(turtle);
});`,
  'common.test.cjs': `const { test } = require('deathtest');
const mocking = require('deathtest/mock');
test('kept', () => {
  const expecting = mocking.expectCall(mocking.mock({ name: 'db' }));
  expecting.open();
  expecting.close('now');
});`,
});

test('a failure gives the call, each expectation tried and the counts', async () => {
  const outcome = await run();
  checkResult(outcome, 'wrong', {
    fails: [
      `Unexpected mock function call - returning undefined.
    Function call: Turtle.goTo(3, 4)
Tried the following 2 expectations, but none matched:

turtle.test.ts:7: tried expectation #0: expectCall(turtle).goTo(ge(50), _)...
  Expected arg #0: is >= 50
           Actual: 3
         Expected: to be called at least once
           Actual: never called - unsatisfied and active

turtle.test.ts:8: tried expectation #1: expectCall(turtle).goTo(1, 2)...
  Expected arg #0: is equal to 1
           Actual: 3
  Expected arg #1: is equal to 2
           Actual: 4
         Expected: to be called once
           Actual: called once - saturated and active`,
      `Mock function called more times than expected - returning undefined.
    Function call: Turtle.goTo(1, 2)
turtle.test.ts:8: expectCall(turtle).goTo(1, 2)...
         Expected: to be called once
           Actual: called twice - over-saturated and active`,
      `Actual function call count doesn't match expectCall(turtle).goTo(ge(50), _)...
  Expected arg #0: is >= 50
  Expected arg #1: is anything
         Expected: to be called at least once
           Actual: never called - unsatisfied and active`,
    ],
  });
  checkResult(outcome, 'right', {
    warns: [/^turtle\.test\.ts:22: Uninteresting.*\n {4}Property read: Turtle\.x\n/],
  });
  checkResult(outcome, 'kept', {
    fails: [/the expectation on db\.open/, /the expectation on db\.close\.\.\.\n.*is equal to 'now'/],
  });
  const lines = (title) =>
    outcome.results.find((result) => result.title === title).parts.map((part) => part.location.line);
  assert.deepEqual(lines('wrong'), [15, 16, 7]);
  assert.deepEqual(lines('kept'), [4, 6]);
  assert.doesNotMatch(outcome.output, /invoked|call matches|quiet/);
});

test('--gmock_verbose=error leaves out the warnings and keeps the failures', async () => {
  const outcome = await run(['--gmock_verbose=error', 'turtle.test.ts']);
  checkResult(outcome, 'right', {});
  checkResult(outcome, 'wrong', { fails: [/Unexpected/, /more times/, /call count/] });
});

test('--gmock_verbose=info tells of every expectation and call', async () => {
  const { output } = await run(['--gmock_verbose=info', '--reporter=gtest', '--filter=*.right']);
  assert.match(output, /turtle\.test\.ts:20: expectCall\(turtle\)\.say\(hasSubstr\('\)'\)\) invoked/);
  assert.match(
    output,
    /Mock function call matches .*\n\s+Function call: Turtle\.say\(':\)'\)\n\s+Returns: 'said'/,
  );
  assert.match(output, /Uninteresting.*\n\s+Function call: quiet\(\[mock Turtle\]\)/);
});

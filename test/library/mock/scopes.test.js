import assert from 'node:assert/strict';
import { test } from 'node:test';
import { checkResult, IMPORTS, runner } from './cases.js';

const SHARED = `${IMPORTS}
const m = mock.nice();
const order = sequence();
onCall(m).who().willByDefault(returns('load'));
onCall(m).next().willByDefault(returnRoundRobin([1, 2, 3]));

suite('Defaults', () => {
  beforeAll(() => {
    onCall(m).who().willByDefault(returns('suite'));
    m.next();
  });
  test('a test overrides the default', () => {
    expect.eq([m.who(), m.next()], ['suite', 2]);
    onCall(m).who().willByDefault(returns('test'));
    onCall(m).size.get().willByDefault(returns(3));
    expect.eq([m.who(), m.size], ['test', 3]);
  });
  test('a test clears the defaults', () => {
    expect.eq([m.who(), m.next(), typeof m.size], ['suite', 2, 'function']);
    verifyAndClear(m);
    expect.eq(m.who(), undefined);
  });
  test('the next test has them back', () => expect.eq(m.who(), 'suite'));
});

suite('Expectations', () => {
  test('the default of load is back after the suite', () => expect.eq(m.who(), 'load'));
  test('a test allows a leak', () => { allowLeak(m); expectCall(m).f(); });
  test('a test leaves an expectation unmet', () => { expectCall(m).f(1).inSequence(order); });
  test('the next test starts clean', () => { m.f(2); expectCall(m).g().inSequence(order); m.g(); });
  test('a test that skips is still verified', () => { expectCall(m).f(); skip(); });
  test('a test that throws is still verified', () => { expectCall(m).f(); throw new Error('boom'); });
});

suite('EachHooks', () => {
  beforeEach(() => { expectCall(m).open(); expectCall(m).close(); });
  afterEach(() => { m.close(); });
  test('beforeEach and afterEach are part of the test', () => { m.open(); });
  test('an expectation of beforeEach is unmet', () => {});
});

suite('MetHook', () => {
  beforeAll(() => { expectCall(m).connect(); m.connect(); });
  test('an expectation of beforeAll ends with it', () => { m.connect(); m.connect(1); });
});

suite('UnmetHook', () => {
  beforeAll(() => { expectCall(m).connect(); });
  test('a test cannot meet an expectation of beforeAll', () => { m.connect(); });
});

suite('IdleHook', () => {
  beforeAll(() => { expectCall(m).never().times(0); });
  test('idle', () => {});
});

suite('Together', { concurrent: true }, () => {
  const pause = () => new Promise((resolve) => setTimeout(resolve, 20));
  for (const name of ['a', 'b']) {
    test('concurrent ' + name, async () => {
      onCall(m).who().willByDefault(returns(name));
      inSequence(() => expectCall(m).f(_).inSequence(order).willOnce(returns(name)));
      await pause();
      expect.eq([m.f(name), m.who()], [name, name]);
    });
  }
  test('a concurrent test clears only its own', () => { verifyAndClear(m); });
  test('a concurrent test is not met by the others', async () => { expectCall(m).f(_); await pause(); await pause(); });
});
`;

const DEATH = `${IMPORTS}
const m = mock.nice();
const dies = (statement) => expect.exit(() => { statement(); process.exit(3); }, exitedWithCode(3));
test('a statement uses the mocks, and its calls do not count', async () => {
  expectCall(m).code().willOnce(returns(7));
  await expect.exit(() => process.exit(m.code()), exitedWithCode(7));
  m.code();
});
test('a call in a statement meets nothing', async () => { expectCall(m).f(); await dies(() => m.f()); });
test('a violation in a statement', async () => { expectCall(m).f().times(0); await dies(() => m.f()); });
test('a statement meets its own expectation', () => dies(() => { expectCall(m).f(); m.f(); }));
test('a statement leaves its own unmet', () => dies(() => expectCall(m).f()));
test('a statement allows a leak', () => dies(() => { allowLeak(m); expectCall(m).f(); }));
suite('Together', { concurrent: true }, () => {
  test('a neighbour forbids the call', async () => {
    expectCall(m).f().times(0);
    await new Promise((resolve) => setTimeout(resolve, 50));
  });
  test('a statement does not see the neighbour', () => dies(() => m.f()));
});
`;

const UNMET = /^Actual function call count/;
const SHARED_VERDICTS = {
  'a test overrides the default': {},
  'a test clears the defaults': {},
  'the next test has them back': {},
  'the default of load is back after the suite': {},
  'a test allows a leak': {},
  'a test leaves an expectation unmet': { fails: [UNMET] },
  'the next test starts clean': {},
  'a test that skips is still verified': { fails: [UNMET] },
  'a test that throws is still verified': { fails: [/boom/, UNMET] },
  'beforeEach and afterEach are part of the test': {},
  'an expectation of beforeEach is unmet': { fails: [/expectCall\(m\)\.open\(\)/] },
  'an expectation of beforeAll ends with it': {},
  'a test cannot meet an expectation of beforeAll': { fails: [/expectCall\(m\)\.connect\(\)/] },
  'concurrent a': {},
  'concurrent b': {},
  'a concurrent test clears only its own': {},
  'a concurrent test is not met by the others': { fails: [UNMET] },
};
const DEATH_VERDICTS = {
  'a statement uses the mocks, and its calls do not count': {},
  'a call in a statement meets nothing': { fails: [UNMET] },
  'a violation in a statement': { fails: [/called more times than expected/] },
  'a statement meets its own expectation': {},
  'a statement leaves its own unmet': { fails: [/Actual function call count/] },
  'a statement allows a leak': {},
  'a neighbour forbids the call': {},
  'a statement does not see the neighbour': {},
};

const run = runner({
  'shared.test.mjs': SHARED,
  'death.test.mjs': DEATH,
  'load.test.mjs': `${IMPORTS}const m = mock();\nexpectCall(m).f().times(0);\ntest('late', () => { m.f(); });`,
  'queue.test.mjs': `${IMPORTS}
    const jobs = [];
    suite('Late', { concurrent: true }, () => {
      let late, release;
      test('early', () => {
        late = new Promise((resolve) => { release = resolve; }).then(() => expectCall(mock()).f());
      });
      test('witness', async () => {
        await new Promise((resolve) => setTimeout(resolve, 100));
        release();
        await expect.rejects(late, /after its test or hook had ended/);
      });
    });
    suite('Queue', { concurrent: true }, () => {
      test('owner', () => new Promise((resolve) => {
        const f = mock.nice.fn();
        expectCall(f)().times(0);
        jobs.push(f, resolve);
      }));
      test('drainer', async () => {
        while (jobs.length === 0) await new Promise(setImmediate);
        for (const job of jobs) job();
      });
    });`,
});

for (const isolation of ['test', 'file']) {
  test(`shared mocks under --isolation=${isolation}`, async (t) => {
    const outcome = await run([
      `--isolation=${isolation}`,
      'shared.test.mjs',
      'death.test.mjs',
      'load.test.mjs',
    ]);
    for (const [title, expected] of Object.entries({ ...SHARED_VERDICTS, ...DEATH_VERDICTS })) {
      await t.test(title, () => checkResult(outcome, title, expected));
    }
    await t.test('an expectation of beforeAll that had no call is warned of', () => {
      assert.match(outcome.output, /expectCall\(m\)\.never\(\) had no call, and ended with the hook/);
    });
    await t.test('expectCall at load is an error at its line', () => {
      const [result, ...others] = outcome.results.filter(({ file }) => file === 'load.test.mjs');
      assert.deepEqual([result.status, result.parts[0].location.line, others], ['failed', 5, []]);
      assert.match(result.parts[0].message, /outside any test or hook/);
    });
  });
}

test('death statements give the same verdicts in the threadsafe style', async () => {
  const outcome = await run(['--isolation=file', '--style=threadsafe', 'death.test.mjs']);
  for (const [title, expected] of Object.entries(DEATH_VERDICTS)) checkResult(outcome, title, expected);
});

test("a test's own mock is checked when a concurrent test makes the call", async () => {
  const outcome = await run(['--isolation=file', 'queue.test.mjs']);
  checkResult(outcome, 'owner', { fails: [/called more times than expected/] });
  checkResult(outcome, 'drainer', {});
});

test('expectCall after its test has ended is an error', async () => {
  checkResult(await run(['--isolation=file', 'queue.test.mjs']), 'witness', {});
});

test('expectCall in a preload is an error', async () => {
  const files = {
    'pre.mjs': `${IMPORTS}expectCall(mock()).f().times(0);`,
    'a.test.mjs': `${IMPORTS}test('a', () => {});`,
  };
  const { code, output } = await runner(files)(['--preload=./pre.mjs']);
  assert.notEqual(code, 0);
  assert.match(output, /outside any test or hook/);
});

import { expect } from 'deathtest';
import { _, elementsAre, ge, gt, lt, truly } from 'deathtest/matchers';
import {
  allowLeak,
  anyNumber,
  atLeast,
  atMost,
  callReal,
  doAll,
  doDefault,
  expectCall,
  inSequence,
  invokeArgument,
  mock,
  onCall,
  returns,
  verifyAndClear,
  verifyAndClearExpectations,
} from 'deathtest/mock';
import { checkCases } from './cases.js';

const UNEXPECTED = /^Unexpected mock function call/;
const EXCESS = /^Mock function called more times than expected/;
const UNMET = /^Actual function call count doesn't match/;
const UNINTERESTING = /Uninteresting mock function call/;
const OUT_OF_ORDER = /these pre-requisites are not satisfied/;

/** A case for each of `counts`: `failure` is undefined for the counts that pass. */
function cardinality(text, counts) {
  return counts.map(([count, failure]) => [
    `${text} with ${count} calls`,
    `() => { const f = mock.fn(); expectCall(f)()${text}; for (let i = 0; i < ${count}; i++) f(); }`,
    { fails: failure ? [new RegExp(`Expected: to be ${failure}`)] : [] },
  ]);
}

const EVEN = `{ isSatisfiedBy: (n) => n % 2 === 0, isSaturatedBy: () => false, describe: () => 'called an even number of times' }`;

checkCases([
  ...cardinality('', [
    [0, 'called once\\s+Actual: never called - unsatisfied and active'],
    [1],
    [2, 'called once\\s+Actual: called twice - over-saturated and active'],
  ]),
  ...cardinality('.times(0)', [[0], [1, 'never called\\s+Actual: called once']]),
  ...cardinality('.times(exactly(3))', [
    [2, 'called 3 times\\s+Actual: called twice'],
    [3],
    [4, 'called 3 times\\s+Actual: called 4 times'],
  ]),
  ...cardinality('.times(atLeast(2))', [[1, 'called at least twice'], [2], [9]]),
  ...cardinality('.times(atMost(1))', [[0], [1], [2, 'called at most once']]),
  ...cardinality('.times(between(2, 3))', [
    [1, 'called between 2 and 3 times'],
    [2],
    [3],
    [4, 'called between 2 and 3 times'],
  ]),
  ...cardinality('.times(anyNumber())', [[0], [5]]),
  ...cardinality(`.times(${EVEN})`, [[3, 'called an even number of times'], [4]]),
  ...cardinality('.willOnce(returns(1)).willOnce(returns(2))', [
    [1, 'called twice'],
    [2],
    [3, 'called twice'],
  ]),
  ...cardinality('.willOnce(returns(1)).willRepeatedly(returns(2))', [[0, 'called at least once'], [4]]),
  ...cardinality('.willRepeatedly(returns(2))', [[0]]),

  [
    'the newest matching expectation wins',
    () => {
      const m = mock();
      expectCall(m).f(_).willRepeatedly(returns('any'));
      expectCall(m).f(gt(5)).willRepeatedly(returns('big'));
      expect.eq([m.f(1), m.f(9)], ['any', 'big']);
    },
  ],
  [
    'a saturated expectation stays',
    () => {
      const m = mock();
      expectCall(m).f(_).times(anyNumber());
      expectCall(m).f(1);
      m.f(1);
      m.f(1);
    },
    { fails: [EXCESS] },
  ],
  [
    'retiresOnSaturation gives way to the older one',
    () => {
      const m = mock();
      expectCall(m).f(_).willRepeatedly(returns('old'));
      expectCall(m).f(1).willOnce(returns('new')).retiresOnSaturation();
      expect.eq([m.f(1), m.f(1)], ['new', 'old']);
    },
  ],
  [
    'a retired expectation takes no call',
    () => {
      const m = mock();
      expectCall(m).f().retiresOnSaturation();
      m.f();
      m.f();
    },
    { fails: [/Actual: it is retired[\s\S]*called once - saturated and retired/] },
  ],
  [
    'unexpected and excess calls take the default action',
    () => {
      const m = mock.nice();
      onCall(m).f(_).willByDefault(returns('default'));
      expectCall(m).f(1).willOnce(returns('once'));
      expect.eq([m.f(1), m.f(1), m.f(2)], ['once', 'default', 'default']);
    },
    { fails: [EXCESS, UNEXPECTED] },
  ],
  [
    'actions that run out fall back to the default',
    () => {
      const m = mock();
      onCall(m).f().willByDefault(returns(0));
      expectCall(m).f().times(2).willOnce(returns(7));
      expect.eq([m.f(), m.f()], [7, 0]);
    },
    {
      warns: [
        /Too few actions.*\nExpected to be called twice, but has only 1 willOnce clause\./,
        /Actions ran out/,
      ],
    },
  ],
  [
    'more actions than calls is a warning, with or without a call',
    () => {
      const m = mock();
      expectCall(m).f().times(1).willOnce(returns(1)).willOnce(returns(2));
      expectCall(m).g().times(0).willRepeatedly(returns(1));
      m.f();
    },
    {
      warns: [
        /Too many actions.*\n.*but has 2 willOnce clauses\./,
        /Too many actions.*\n.*never called.* and a willRepeatedly/,
      ],
    },
  ],
  [
    'the newest matching default wins',
    () => {
      const m = mock.nice({ defaultAction: returns('mock') });
      onCall(m).f(ge(0)).willByDefault(returns('some'));
      onCall(m).f(0).willByDefault(returns('zero'));
      onCall(m).g.with(elementsAre(1, 2)).willByDefault(returns('pair'));
      expect.eq([m.f(0), m.f(1), m.f(-1), m.g(1, 2), m.g(2, 1)], ['zero', 'some', 'mock', 'pair', 'mock']);
    },
  ],

  [
    'a naggy mock warns of an uninteresting call, default or not',
    () => {
      const m = mock();
      onCall(m).g().willByDefault(returns(1));
      expect.eq([m.f(), m.g(), mock.naggy.fn()()], [undefined, 1, undefined]);
    },
    {
      warns: [
        /^cases\.test\.mjs:\d+: Uninteresting mock function call - returning undefined/,
        /default action set at cases\.test\.mjs:\d+/,
        UNINTERESTING,
      ],
    },
  ],
  ['a nice mock says nothing', () => void [mock.nice().f(), mock.nice.fn()()]],
  [
    'a strict mock fails an uninteresting call',
    () => void [mock.strict().f(), mock.strict.fn()()],
    { fails: [UNINTERESTING, UNINTERESTING] },
  ],
  [
    'a strict mock passes an expected call',
    () => {
      const m = mock.strict();
      expectCall(m).f();
      m.f();
    },
  ],
  [
    'a flood of wrong calls keeps few messages',
    () => {
      const [naggy, strict] = [mock(), mock.strict()];
      for (let i = 0; i < 1000; i++) naggy.f() ?? strict.f();
    },
    {
      fails: [...Array(19).fill(UNINTERESTING), /Further failures of f/],
      warns: [...Array(4).fill(UNINTERESTING), /Further warnings about f/],
    },
  ],
  [
    'failures that a test intercepts do not use up the limit',
    () => {
      const m = mock.strict();
      for (let i = 0; i < 30; i++) expect.nonFatalFailure(() => m.f(), 'Uninteresting');
      m.f();
    },
    { fails: [UNINTERESTING] },
  ],

  [
    'a missing argument is undefined, and a clause with no call takes any arguments',
    () => {
      const m = mock();
      expectCall(m).f(1, _).times(2);
      expectCall(m).g(1);
      expectCall(m).h.times(2);
      void [m.f(1), m.f(1, 2), m.g(1, undefined), m.h(), m.h(1, 2, 3)];
    },
  ],
  [
    'an argument with no matcher does not match',
    () => {
      const m = mock();
      expectCall(m).f().times(anyNumber());
      m.f('x');
    },
    { fails: [/Expected: 0 arguments\n\s+Actual: 1 argument /] },
  ],
  [
    'with sees the arguments together',
    () => {
      const m = mock();
      expectCall(m)
        .f(_, lt(9))
        .with(truly(([low, high]) => low < high));
      m.f(2, 1);
      m.f(1, 2);
    },
    { fails: [/Expected args: .*\n\s+Actual: \[ 2, 1 \]/] },
  ],
  [
    'one mock does not match another',
    () => {
      const [m, a, b] = [mock(), mock(), mock()];
      expectCall(m).f({ peer: a });
      m.f({ peer: b });
      m.f({ peer: a });
    },
    { fails: [UNEXPECTED] },
  ],

  [
    'inSequence in order, over two mocks and a check point',
    () => {
      const [m, checkPoint] = [mock(), mock.fn()];
      inSequence(() => {
        expectCall(m).f().times(atLeast(1));
        inSequence(() => expectCall(checkPoint)('half'));
        expectCall(m).g().times(atMost(1));
        expectCall(m).f();
      });
      expectCall(m).free();
      void [m.free(), m.f(), m.f(), checkPoint('half'), m.f()];
    },
  ],
  [
    'inSequence out of order, through a nested block',
    () => {
      const m = mock();
      inSequence(() => {
        expectCall(m).f();
        inSequence(() => expectCall(m).g());
      });
      void [m.g(), m.f()];
    },
    { fails: [OUT_OF_ORDER, UNMET] },
  ],
  [
    'a later call retires the earlier expectations',
    () => {
      const m = mock();
      inSequence(() => {
        expectCall(m).f().times(anyNumber());
        expectCall(m).g().times(anyNumber());
        expectCall(m).h();
      });
      void [m.h(), m.f()];
    },
    { fails: [/it is retired/] },
  ],
  [
    'an optional step does not hide the one before it',
    () => {
      const m = mock();
      inSequence(() => {
        expectCall(m).f();
        expectCall(m).g().times(anyNumber());
        expectCall(m).h();
      });
      void [m.h(), m.f(), m.h()];
    },
    { fails: [/not satisfied:\n\s+cases\.test\.mjs:\d+: expectCall\(m\)\.f\(\)\n/] },
  ],
  [
    'an async inSequence follows await',
    async () => {
      const m = mock();
      await inSequence(async () => {
        expectCall(m).f();
        await new Promise(setImmediate);
        expectCall(m).g();
      });
      void [m.g(), m.f(), m.g()];
    },
    { fails: [OUT_OF_ORDER] },
  ],
  [
    'two async blocks at once are two sequences',
    async () => {
      const m = mock();
      const block = (name) =>
        inSequence(async () => {
          expectCall(m)[name](1);
          await null;
          expectCall(m)[name](2);
        });
      await Promise.all([block('f'), block('g')]);
      void [m.g(1), m.g(2), m.f(1), m.f(2)];
    },
  ],
  [
    'an async inSequence must be awaited',
    () => void inSequence(async () => {}),
    { fails: [/inSequence was not awaited/] },
  ],
  [
    'inSequence ends when its body throws',
    () => {
      const m = mock();
      expect.throws(() => inSequence(() => expectCall(m).f().times(-1)), /whole number/);
      expectCall(m).g();
      void [m.g(), m.f()];
    },
  ],
  ...[['abcd'], ['acbd'], ['acdb'], ['badcbd', 2]].map(([order, failures = 0]) => [
    `named sequences, called as ${order}`,
    `() => {
      const [f, one, two] = [mock.fn(), sequence(), sequence()];
      expectCall(f)('a').inSequence(one, two);
      expectCall(f)('b').inSequence(one);
      expectCall(f)('c').inSequence(two);
      expectCall(f)('d').inSequence(two);
      for (const letter of '${order}') f(letter);
    }`,
    { fails: Array(failures).fill(OUT_OF_ORDER) },
  ]),
  ...[['bacd'], ['abdcd', 1], ['acdbd', 1]].map(([order, failures = 0]) => [
    `after, called as ${order}`,
    `() => {
      const f = mock.fn();
      const pair = [expectCall(f)('a'), expectCall(f)('b')];
      const third = expectCall(f)('c');
      expectCall(f)('d').after(pair, third);
      for (const letter of '${order}') f(letter);
    }`,
    { fails: Array(failures).fill(OUT_OF_ORDER) },
  ]),

  [
    'verifyAndClearExpectations keeps the defaults, and verifyAndClear drops them',
    () => {
      const m = mock.nice();
      onCall(m).f().willByDefault(returns(1));
      expectCall(m).f();
      m.f();
      expect.eq([verifyAndClearExpectations(m), m.f(), verifyAndClear(m), m.f()], [true, 1, true, undefined]);
    },
  ],
  [
    'early verification fails once, and a later call does not mend it',
    () => {
      const m = mock.nice();
      expectCall(m).f();
      expect.false(verifyAndClear(m));
      m.f();
    },
    { fails: [UNMET] },
  ],
  [
    'early verification is false after a wrong call',
    () => {
      const m = mock();
      expectCall(m).f().times(0);
      m.f();
      expect.eq([verifyAndClear(m), verifyAndClear(m)], [false, true]);
    },
    { fails: [EXCESS] },
  ],
  [
    'allowLeak spares one mock its verification, and no call its check',
    () => {
      const [leaked, other] = [mock(), mock()];
      allowLeak(leaked);
      expectCall(leaked).f(1);
      expectCall(other).g();
      leaked.f(2);
    },
    { fails: [UNEXPECTED, /expectCall\(other\)/] },
  ],

  [
    'an unfinished expectCall or onCall fails',
    () => {
      const [m, f] = [mock(), mock.fn()];
      void [expectCall(m).f, onCall(m).g(), expectCall(f)];
    },
    { fails: [/expectCall is unfinished.*\.method/, /onCall has no action/, /unfinished.*expectCall\(fn\)/] },
  ],
  [
    'an error from a matcher or an action that cannot run fails though it is caught',
    () => {
      const m = mock();
      const broken = { isSatisfiedBy: () => true, isSaturatedBy: (n) => n.no.such, describe: () => '' };
      expectCall(m)
        .a(truly((value) => value.no.such))
        .times(anyNumber());
      expectCall(m).b(_).willOnce(invokeArgument(0));
      expectCall(m).c().willOnce(callReal());
      onCall(m).d().willByDefault(doAll(doDefault()));
      expectCall(m).d();
      expectCall(m).e().times(broken);
      for (const call of [() => m.a(1), () => m.b(1), m.c, m.d, m.e]) {
        try {
          call();
        } catch {}
      }
    },
    {
      fails: [
        /threw.*TypeError/,
        /argument #0 to be a function, but it is 1/,
        /no real implementation of c/,
        /part of a default action/,
        /threw.*TypeError/,
      ],
    },
  ],
]);

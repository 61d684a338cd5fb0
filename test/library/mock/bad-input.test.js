import assert from 'node:assert/strict';
import { test } from 'node:test';
import { _, isEmpty } from 'deathtest/matchers';
import * as m from 'deathtest/mock';

const { expectCall, onCall, mock, returns } = m;

class Box {
  label = '';
  get size() {
    return 1;
  }
  open() {}
}

function leaked(made = mock()) {
  m.allowLeak(made);
  return made;
}
const expecting = () => expectCall(leaked()).f();
const partial = () => leaked(mock.partial(Box, ['open']));

const CLAUSES = Object.entries({
  with: () => [_],
  times: () => [1],
  inSequence: () => [m.sequence()],
  after: () => [expecting()],
  willOnce: () => [returns()],
  willRepeatedly: () => [returns()],
  retiresOnSaturation: () => [],
});

test('each pair of clauses is accepted or refused as in gMock', () => {
  for (const [i, [first, firstArgs]] of CLAUSES.entries()) {
    for (const [j, [second, secondArgs]] of CLAUSES.entries()) {
      const chain = () =>
        expectCall(leaked(mock.fn()))
          [first](...firstArgs())
          [second](...secondArgs());
      if (j < i) assert.throws(chain, new RegExp(`\\.${second}\\(\\) cannot come after \\.${first}\\(\\)`));
      else if (j > i || ['inSequence', 'after', 'willOnce'].includes(first)) assert.doesNotThrow(chain);
      else assert.throws(chain, /more than once/);
    }
  }
});

for (const [misuse, message] of [
  [() => expectCall({ f() {} }), /expectCall takes a mock, but got \{ f/],
  [() => onCall(() => {}), /onCall takes a mock/],
  [() => m.verifyAndClear(undefined), /verifyAndClear takes a mock, but got undefined/],
  [() => m.verifyAndClearExpectations(1), /takes a mock/],
  [() => m.allowLeak(null), /allowLeak takes a mock/],
  [() => expecting().times(-1), /times takes a count.*-1/],
  [() => expecting().times(1.5), /whole number/],
  [() => expecting().times(1, 2), /takes 1 argument/],
  [() => expecting().times('2'), /a number, or a cardinality/],
  [() => expecting().times(m.anyNumber), /Write anyNumber\(/],
  [() => m.exactly(Number.NaN), /exactly takes a count/],
  [() => m.atLeast(-1), /atLeast takes a count/],
  [() => m.atMost(), /atMost takes a count/],
  [() => m.between(3, 2), /wrong way round/],
  [() => m.between(0, -1), /between takes a count/],
  [() => expecting().willOnce(5), /write returns\(value\)/],
  [() => expecting().willOnce(returns(1), returns(2)), /takes 1 argument/],
  [() => expecting().willRepeatedly(m.callReal), /Write callReal\(/],
  [() => expecting().inSequence('s'), /results of sequence\(\)/],
  [() => expecting().inSequence(), /at least 1 argument/],
  [() => expecting().after(undefined), /after takes results of expectCall/],
  [() => expectCall(leaked()).f(isEmpty), /Write isEmpty\(/],
  [() => expectCall(leaked()).f.set(), /one matcher/],
  [() => expectCall(leaked(mock(Box))).size(), /Box\.size is an accessor/],
  [() => expectCall(leaked(mock({ properties: { f() {} } }))).f(), /has been given a value/],
  [() => onCall(leaked()).f().with(_).with(_), /more than once/],
  [() => onCall(leaked()).f().willByDefault(returns()).willByDefault(returns()), /more than once/],
  [() => onCall(leaked()).f().willByDefault(returns()).with(_), /cannot come after/],
  [() => onCall(leaked()).f().willByDefault(m.doDefault()), /would call itself/],
  [() => m.inSequence(m.sequence()), /inSequence takes a function/],
  [() => mock(() => {}), /use mock\.fn/],
  [() => mock(new Box()), /mock\(\{ delegate: object \}\)/],
  [() => mock({ nmae: 'x' }), /no option nmae\. Its options are: name/],
  [() => mock({ defaultAction: 0 }), /write returns\(value\)/],
  [() => mock.fn({ name: 1 }), /option name takes a string/],
  [() => mock.partial(new Box(), ['open']), /a class or a plain object/],
  [() => mock.partial(Box), /array of the names/],
  [() => mock.partial(Box, ['opne']), /Did you mean open\?/],
  [() => mock.partial(Box, ['label']), /plain field/],
  [() => expectCall(partial()).size.get(), /Box\.size is not mocked/],
  [() => expectCall(partial()).open.get(), /is a method, not an accessor/],
  [() => m.returnArg(-1), /position/],
  [() => m.returnNew(() => {}), /takes a class/],
  [() => m.returnRoundRobin([]), /one value or more/],
  [() => m.invoke({}, 'f'), /name of a method/],
  [() => m.invokeWithoutArgs(1), /takes a function/],
  [() => m.saveArg(0, {}), /an object and a key/],
  [() => m.assign(1, 'a', 2), /takes an object/],
  [() => m.setArrayArgument(0, 5), /iterable/],
  [() => m.doAll(), /at least 1 action/],
  [() => m.withArgs(0, returns()), /array of positions/],
  [() => m.callReal()(), /needs the mock's call/],
]) {
  test(`${misuse}`.replace(/^\(\) =>\s*/, '').replace(/\s+/g, ' '), () => {
    assert.throws(misuse, (error) => {
      assert.match(error.message, message);
      assert.match(error.stack, /bad-input\.test\.js/);
      return true;
    });
  });
}

test('an order that goes in a circle is refused', () => {
  const [a, b] = [expecting(), expecting()];
  assert.throws(() => a.after(a), /after itself/);
  const c = expecting().after(b.after(a));
  assert.throws(() => a.after(c), /after itself/);
});

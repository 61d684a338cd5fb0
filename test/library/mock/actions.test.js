import assert from 'node:assert/strict';
import { test } from 'node:test';
import * as m from 'deathtest/mock';

/** A mock function that does `action`, and whose default is to return its arguments joined. */
function doing(action) {
  const f = m.mock.fn((...args) => `real ${args}`);
  m.onCall(f).willByDefault((...args) => `default ${args}`);
  m.expectCall(f).willRepeatedly(action);
  return f;
}

const counter = {
  step: 2,
  times(n = 10) {
    return n * this.step;
  },
};

for (const [name, action, args, result] of [
  ['returns', m.returns(5), [], 5],
  ['returns nothing', m.returns(), [], undefined],
  ['returnArg', m.returnArg(1), ['a', 'b'], 'b'],
  ['a plain function', (a, b) => a + b, [1, 2], 3],
  ['invoke', m.invoke(Math.max), [1, 2], 2],
  ['invoke a method', m.invoke(counter, 'times'), [4], 8],
  ['invokeWithoutArgs', m.invokeWithoutArgs((...args) => args), [1], []],
  ['invokeWithoutArgs a method', m.invokeWithoutArgs(counter, 'times'), [4], 20],
  ['invokeArgument', m.invokeArgument(1, 2, 3), [0, (a, b) => a * b], 6],
  ['doDefault', m.doDefault(), [1], 'default 1'],
  ['doDefault in doAll', m.doAll(m.returns(1), m.doDefault()), [1], 'default 1'],
  ['callReal', m.callReal(), [1], 'real 1'],
  ['ignoreResult', m.ignoreResult(m.returns(1)), [], undefined],
  ['withArg', m.withArg(1, (...args) => args), ['a', 'b', 'c'], ['b']],
  ['withArgs', m.withArgs([2, 0, 0], m.callReal()), ['a', 'b', 'c'], 'real c,a,a'],
  ['withoutArgs', m.withoutArgs((...args) => args), [1], []],
]) {
  test(name, () => assert.deepEqual(doing(action)(...args), result));
}

test('returnNew makes an object for each call', () => {
  const f = doing(m.returnNew(Set, [1]));
  assert.deepEqual(f(), new Set([1]));
  assert.notEqual(f(), f());
});

test('returnRoundRobin goes round', () => {
  const f = doing(m.returnRoundRobin([1, undefined, 3]));
  assert.deepEqual([f(), f(), f(), f()], [1, undefined, 3, 1]);
});

test('throws, resolves and rejects', async () => {
  const error = new Error('no');
  assert.throws(doing(m.throws(error)), error);
  assert.equal(await doing(m.resolves(1))().then((value) => value + 1), 2);
  await assert.rejects(doing(m.rejects(error)), error);
});

test('the actions with side effects run in the order of doAll', () => {
  const [holder, list, seen] = [{}, [], []];
  const f = doing(
    m.doAll(
      m.saveArg(0, holder, 'first'),
      m.saveArg(0, list),
      m.saveArg(1, (value) => seen.push({ ...value })),
      m.assign(holder, 'done', true),
      m.ignoreResult(m.setArgField(1, 'status', 200)),
      m.setArrayArgument(2, [7, 8]),
      m.setArrayArgument(3, Buffer.from('hi')),
      m.returns('last'),
    ),
  );
  const [response, array, buffer] = [{ status: 0 }, [0, 0, 9], Buffer.from('...')];
  assert.equal(f('a', response, array, buffer), 'last');
  assert.deepEqual([holder, list, seen], [{ first: 'a', done: true }, ['a'], [{ status: 0 }]]);
  assert.deepEqual([response, array, `${buffer}`], [{ status: 200 }, [7, 8, 9], 'hi.']);
});

test('an action may call its own mock', () => {
  const f = m.mock.fn();
  m.expectCall(f)
    .willOnce(() => f() + 1)
    .willOnce(m.returns(1));
  assert.equal(f(), 2);
  m.verifyAndClear(f);
});

test('an argument that an action cannot use is a failure', () => {
  assert.throws(() => doing(m.setArgField(0, 'a', 1))(null), /argument #0 to be an object, but it is null/);
  assert.throws(() => doing(m.setArrayArgument(0, [1, 2]))(Buffer.alloc(1)), /room for 2/);
});

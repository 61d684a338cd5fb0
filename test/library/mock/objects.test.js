import assert from 'node:assert/strict';
import { EventEmitter } from 'node:events';
import * as path from 'node:path';
import { test } from 'node:test';
import { inspect } from 'node:util';
import { expect, printToString } from 'deathtest';
import { callReal, expectCall, mock, onCall, returns, verifyAndClear } from 'deathtest/mock';

class Shape {
  name() {
    return 'shape';
  }
  get sides() {
    return 4;
  }
  set sides(_) {
    throw new Error('the real setter ran');
  }
}

class Square extends Shape {
  constructor() {
    super();
    throw new Error('the constructor ran');
  }
  describe(prefix) {
    return `${prefix} ${this.name()}`;
  }
  toString() {
    return this.name();
  }
  *[Symbol.iterator]() {}
}

class Account {
  #balance;
  notify = () => 'real';
  constructor(balance) {
    this.#balance = balance;
  }
  get balance() {
    return this.#balance;
  }
  fee() {
    return 1;
  }
  withdraw(amount) {
    this.#balance -= amount + this.fee();
    return this.#balance;
  }
}

test('mock(Class) is an instance, with its inherited methods and accessors mocked', () => {
  const m = mock.strict(Square);
  assert.ok(m instanceof Square && m instanceof Shape);
  assert.equal(m.constructor, Square);
  expectCall(m).name().willOnce(returns('mocked'));
  expectCall(m).sides.get().willOnce(returns(3));
  expectCall(m).sides.set(5);
  expectCall(m)
    [Symbol.iterator]()
    .willOnce(() => [1, 2].values());
  m.sides = 5;
  assert.deepEqual([m.name(), m.sides, [...m]], ['mocked', 3, [1, 2]]);
  verifyAndClear(m);
  assert.throws(() => m.sides, /Property read: Square\.sides/);
  assert.throws(() => Object.assign(m, { sides: 6 }), /Property write: Square\.sides = 6/);
});

test("callReal runs the class's method on the mock", () => {
  const m = mock.nice(Square);
  onCall(m).describe('a').willByDefault(callReal());
  onCall(m).sides.get().willByDefault(callReal());
  onCall(m).name().willByDefault(returns('mock'));
  assert.deepEqual([m.describe('a'), m.describe('b'), m.sides], ['a mock', undefined, 4]);
});

test('awaiting, printing and comparing are not calls', async () => {
  const { then } = Promise.prototype;
  const Thenable = Object.assign(function Thenable() {}, { prototype: { then } });
  const makers = [
    ['[mock]', () => mock.strict()],
    ['[mock Square]', () => mock.strict(Square)],
    ['[mock Thenable]', () => mock.strict(Thenable)],
    ['[mock EventEmitter]', () => mock.strict(EventEmitter)],
    ['[mock Map]', () => mock.strict(Map)],
    ['[mock URL]', () => mock.strict(URL)],
    ['[mock Error]', () => mock.strict(Error)],
  ];
  for (const [printed, make] of makers) {
    const [m, twin] = [make(), make()];
    assert.ok((await m) === m);
    assert.deepEqual(
      [inspect(m), printToString(m), `${m}`, JSON.stringify(m)],
      [printed, printed, printed, '{}'],
    );
    assert.deepEqual({ m }, { m });
    assert.notDeepEqual({ m }, { m: twin });
    expect.ne(m, twin);
    expect.ne(m, {});
    verifyAndClear(m);
  }
  assert.equal(inspect(mock.fn({ name: 'save' })), '[mock function save]');
});

test('then and toString are methods while they are set up', async () => {
  const m = mock.strict();
  expectCall(m).then.willOnce((resolve) => resolve(5));
  expectCall(m).toString().willOnce(returns('text'));
  assert.deepEqual([await m, `${m}`], [5, 'text']);
  verifyAndClear(m);
  assert.equal(m.then, undefined);
});

test('a method keeps its identity, works detached, and is a mock function', () => {
  const m = mock.strict(Square);
  const { describe } = m;
  assert.deepEqual([describe === m.describe, describe.name, describe.length], [true, 'Square.describe', 1]);
  expectCall(describe)('x').willOnce(returns(1));
  assert.equal(describe('x'), 1);
  verifyAndClear(m);
});

test("an interface's properties hold values, or are mocked as accessors", () => {
  const m = mock.strict({ properties: { port: 80 } });
  m.host = 'here';
  assert.deepEqual([m.port, m.host, 'port' in m, 'size' in m], [80, 'here', true, false]);
  expectCall(m).size.get().willOnce(returns(2));
  expectCall(m).host.set('there');
  m.host = 'there';
  assert.deepEqual([m.size, m.host, 'size' in m], [2, 'here', true]);
  verifyAndClear(m);
});

test('a delegate does the work unless an action says otherwise', () => {
  const m = mock.nice(Account, { delegate: new Account(10) });
  expectCall(m).withdraw(2).times(2).willOnce(returns(-1)).willOnce(callReal());
  assert.deepEqual([m.withdraw(2), m.withdraw(2), m.balance, m.notify()], [-1, 7, 7, 'real']);
  verifyAndClear(m);

  const fake = {
    size: 0,
    add() {
      return ++this.size;
    },
  };
  const spy = mock.nice({ delegate: fake });
  spy.size = 4;
  assert.deepEqual([spy.add(), spy.size, fake.size], [5, 5, 5]);
  assert.throws(() => spy.other(), /no real implementation of other/);
});

test('mock.fn(real) calls it by default, with this', () => {
  const holder = {
    base: 1,
    add: mock.fn(function add(n) {
      return this.base + n;
    }),
  };
  expectCall(holder.add)(2);
  assert.equal(holder.add(2), 3);
  verifyAndClear(holder.add);
});

test("a partial mock's real methods reach the mocked ones and the private fields", () => {
  const m = mock.strict.partial(Account, ['fee', 'notify', 'balance'], { args: [10] });
  expectCall(m).fee().willOnce(returns(3)).willOnce(callReal());
  expectCall(m).notify().willOnce(returns('mocked'));
  expectCall(m).balance.get().willOnce(callReal());
  assert.deepEqual([m.withdraw(1), m.withdraw(1), m.notify(), m.balance], [6, 4, 'mocked', 4]);
  verifyAndClear(m);
  assert.throws(() => m.withdraw(1), /Uninteresting.*\n.*Account\.fee\(\)/);
});

test('a partial mock of a plain object or a module is a copy', () => {
  const real = Object.freeze({
    one: () => 1,
    two() {
      return this.one() * 2;
    },
  });
  const [m, module] = [mock.nice.partial(real, ['one']), mock.nice.partial(path, ['resolve'])];
  onCall(m).one().willByDefault(returns(5));
  assert.deepEqual(
    [m.two(), real.two(), module.resolve('a'), module.extname('a.b')],
    [10, 2, undefined, '.b'],
  );
});

// Equality sees all of a value's state, or refuses.
import assert from 'node:assert/strict';
import { createSecretKey } from 'node:crypto';
import { EventEmitter } from 'node:events';
import { statSync } from 'node:fs';
import { test } from 'node:test';
import { runInNewContext } from 'node:vm';
import { expect } from 'deathtest';
import * as m from 'deathtest/matchers';
import { transformSync } from 'esbuild';
import fc from 'fast-check';

class Money {
  unit = 'EUR';
  #n;
  constructor(n) {
    this.#n = n;
  }
  get #twice() {
    return this.#n;
  }
  #plain() {
    return this.#twice;
  }
  amount() {
    return this.#plain();
  }
}
class Coin extends Money {
  #n = 0;
  age() {
    return this.#n;
  }
}
class Failure extends Error {
  #detail;
  constructor(detail) {
    super('failed');
    this.#detail = detail;
  }
  detail() {
    return this.#detail;
  }
}
class Tagged extends Map {
  #tag;
  constructor(tag) {
    super();
    this.#tag = tag;
  }
  tag() {
    return this.#tag;
  }
}
class Bytes extends Uint8Array {
  #tag;
  constructor(tag) {
    super(1);
    this.#tag = tag;
  }
  tag() {
    return this.#tag;
  }
}
const stored = new WeakMap();
class Compiled {
  constructor(n) {
    stored.set(this, n);
  }
}
const shelf = { store: new WeakMap() };
class OutOfReach {
  constructor(n) {
    shelf.store.set(this, n);
  }
}
const downlevelled = (compile) =>
  new Function(`${compile('class Old { unit = 1; #n; constructor(n) { this.#n = n; } }')}; return Old;`)();
const ByEsbuild = downlevelled((source) => transformSync(source, { target: 'es2020' }).code);
const KEY = Symbol('key');

/** Each holds a value in a place of its own kind. */
const HOLDERS = {
  'a private field': (value) => new Money(value),
  "a base class's private field of the same name": (value) => new Coin(value),
  "an error's private field": (value) => new Failure(value),
  "a Map's private field": (value) => new Tagged(value),
  'a WeakMap of its class': (value) => new Compiled(value),
  'a private field, compiled for an old target': (value) => new ByEsbuild(value),
  "an error's cause": (value) => new Error('failed', { cause: value }),
  'a property that is not enumerable': (value) => Object.defineProperty({}, 'hidden', { value }),
  'a property with a symbol for its key': (value) => ({ [KEY]: value }),
  'an object without a prototype': (value) => ({ __proto__: null, value }),
  'an array': (value) => [0, value],
  "an array's named property": (value) => Object.assign([0], { value }),
  "a typed array's private field": (value) => new Bytes(value),
  "a Set's member": (value) => new Set([new Money('other'), [value]]),
  "a Map's key": (value) => new Map([[[value], 1]]),
  "a Map's value": (value) => new Map([['key', value]]),
  'a cycle': (value) => {
    const list = [value];
    const money = new Money(list);
    list.push(money);
    return money;
  },
};
const LEAVES = {
  number: (n) => n,
  bigint: BigInt,
  URL: (n) => new URL(`http://localhost/${n}`),
  URLSearchParams: (n) => new URLSearchParams({ n }),
  Headers: (n) => new Headers({ n }),
  NumberFormat: (n) => new Intl.NumberFormat('en', { maximumFractionDigits: n }),
  Locale: (n) => new Intl.Locale(['en', 'de', 'fr'][n]),
  KeyObject: (n) => createSecretKey(Buffer.of(n)),
  DOMException: (n) => new DOMException(`${n}`),
  Date: (n) => new Date(n),
  bytes: (n) => Uint8Array.of(n).buffer,
};

test('values that differ anywhere are never equal, and those that are built alike are', () => {
  const shape = fc.array(fc.constantFrom(...Object.keys(HOLDERS)), { maxLength: 4 });
  const holds = (holders, leaf, one, other) => {
    const build = (n) => holders.reduce((value, holder) => HOLDERS[holder](value), LEAVES[leaf](n));
    assert.deepEqual(
      [m.eq(build(one)).matches(build(other)), m.ne(build(one)).matches(build(other))],
      [one === other, one !== other],
    );
  };
  fc.assert(fc.property(shape, fc.constantFrom(...Object.keys(LEAVES)), fc.nat(2), fc.nat(2), holds), {
    seed: 13,
    numRuns: 500,
  });
});

test('a failure shows both private values, in an assertion, a container and a matcher', () => {
  assert.throws(() => expect.eq(new Money(1), new Money(2)), /The value differs at \.#n: 1 vs 2/);
  assert.throws(
    () => expect.eq({ sums: [new Money(1)] }, { sums: [new Money(2)] }),
    /at \.sums\[0\]\.#n: 1 vs 2/,
  );
  assert.throws(
    () => expect.that([new Money(1)], m.elementsAre(new Money(2))),
    /which differs at \.#n: 1 vs 2/,
  );
});

test('private values of every kind come through as they are', () => {
  const values = [
    undefined,
    null,
    0,
    -0,
    NaN,
    Infinity,
    1n,
    '',
    '\ud800',
    '\ud801',
    true,
    KEY,
    Symbol('key'),
    Money,
    [],
    {},
  ];
  for (const one of values)
    for (const other of values)
      assert.equal(m.eq(new Money(one)).matches(new Money(other)), Object.is(one, other));
});

test('members of a Set are paired off by all of their state', () => {
  const setOf = (...amounts) => new Set(amounts.map((n) => new Money(n)));
  const many = Array.from({ length: 250 }, (_, n) => n % 3);
  expect.eq(setOf(...many), setOf(...many.toReversed()));
  expect.ne(setOf(1, 1, 2), setOf(1, 2, 2));
  expect.ne(setOf(...many, 1), setOf(...many, 2));
});

const UNREADABLE = {
  Blob: [() => new Blob(['a']), /native code/],
  'a class whose WeakMap is out of reach': [() => new OutOfReach(1), /OutOfReach keeps its state in store/],
  'WebAssembly.Table': [
    () => new WebAssembly.Table({ element: 'anyfunc', initial: 1 }),
    /Table keeps its state in native code/,
  ],
  'a proxy of an object with private fields': [() => new Proxy(new Money(1), {}), /a proxy hides/],
};
for (const [name, [make, reason]] of Object.entries(UNREADABLE)) {
  test(`two of ${name} are neither equal nor unequal`, () => {
    assert.throws(() => expect.eq([make()], [make()]), reason);
    assert.throws(() => expect.ne(make(), make()), reason);
    assert.throws(() => expect.that([make()], m.not(m.contains(make()))), reason);
    const same = make();
    expect.eq([same], [same]);
    expect.ne([make(), new Money(1)], [make(), new Money(2)]);
  });
}

test('what is not state does not count', async () => {
  const visited = new URL('http://localhost/?a=1');
  visited.searchParams.get('a');
  expect.eq(visited, new URL('http://localhost/?a=1'));
  expect.eq(Object.defineProperty({ a: 1 }, '__esModule', { value: true }), { a: 1 });
  const thrown = () => expect.throws(() => Buffer.alloc('a'));
  expect.eq(thrown(), thrown());
  expect.eq(new EventEmitter(), new EventEmitter());
  expect.eq(statSync('/'), statSync('/'));
  const made = runInNewContext('() => ({ list: [new Date(1)], error: new Error("a") })');
  expect.eq(made(), made());
  const keyOf = (n) =>
    crypto.subtle.importKey('raw', new Uint8Array(16).fill(n), 'AES-CBC', true, ['encrypt']);
  expect.eq(await keyOf(1), await keyOf(1));
  expect.ne(await keyOf(1), await keyOf(2));
});

const FUTILE = [
  ['error: boom', m.not(/error/), /use containsRegex\(\/error\/\)/],
  ['all well', m.not(/error/), /use containsRegex/],
  [['error: boom'], m.not(m.contains(/error/)), /use containsRegex/],
  [['error: boom'], m.each(m.not(m.anyOf('a', /error/))), /use containsRegex/],
  [{ message: 'error' }, m.not({ message: /error/ }), /field `message`.*use containsRegex/],
  [new Error('error'), m.not(/error/), /use containsRegex/],
  [new TypeError('a'), m.not(TypeError), /use a\(TypeError\)/],
  [[new Money(1)], m.not(m.contains(Money)), /use a\(Money\)/],
  [5, m.not((n) => n > 1), /use truly/],
  [Buffer.from('secret'), m.not('secret'), /bytes, not a string/],
];
for (const [value, matcher, advice] of FUTILE) {
  test(`"${matcher.describe()}" fails on ${value}, and names what was meant`, () =>
    assert.throws(() => expect.that(value, matcher), advice));
}

test('a refused comparison does not become a boolean that could be turned round', () => {
  assert.throws(() => ['error'].filter(m.matches(/error/)), /use containsRegex/);
  assert.throws(() => m.explainMatchResult(new Blob([]), new Blob([])), /cannot be compared/);
});

test('a RegExp, a class or a function is still a value where it can be one', () => {
  const handler = () => {};
  expect.that(['a', /a/], m.contains(/a/));
  expect.that(/a/, m.not(/b/));
  expect.that('a', m.ne(/a/));
  expect.that([undefined, RangeError], m.not(m.contains(TypeError)));
  expect.that(['a', 1], m.not(m.contains(handler)));
});

test('in throws, a string inside a matcher is not quietly taken for the whole message', () => {
  const leak = () => {
    throw new Error('the secret is out');
  };
  assert.throws(() => expect.throws(leak, m.not('secret')), /use hasSubstr\('secret'\)/);
  assert.throws(() => expect.throws(leak, m.not(/secret/)), /use containsRegex/);
  expect.throws(leak, m.not('password'));
  expect.throws(leak, m.anyOf('the secret is out', 'secret'));
});

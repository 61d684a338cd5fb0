import assert from 'node:assert/strict';
import { test } from 'node:test';
import { inspect } from 'node:util';
import { addPrinter, printToString } from 'deathtest';

test('prints the built-in kinds', () => {
  const cycle = { n: 1n };
  cycle.self = cycle;
  assert.equal(printToString(cycle), '<ref *1> { n: 1n, self: [Circular *1] }');
  assert.equal(printToString(new Map([['a', new Set([1])]])), "Map(1) { 'a' => Set(1) { 1 } }");
  assert.equal(printToString(Uint8Array.of(1, 2)), 'Uint8Array(2) [ 1, 2 ]');
  assert.equal(printToString('\x1b[31m\n'), "'\\x1B[31m\\n'");
  assert.match(printToString([[[[[[['deep']]]]]]]), /'deep'/);
});

test('prints errors without their stacks, and leaves them as they were', () => {
  const error = Object.assign(new TypeError('outer', { cause: new Error('inner') }), { code: 1 });
  assert.equal(printToString([error]), '[ [TypeError: outer] { code: 1, [cause]: [Error: inner] } ]');
  assert.match(printToString(new DOMException('late', 'TimeoutError')), /^\[.*TimeoutError\]?: late\]$/);
  assert.match(inspect(error), /print\.test\.js/);
  error.self = error;
  assert.match(printToString(error), /self: \[Circular \*1\]/);
});

test('never throws', () => {
  const throwing = () => {
    throw new Error('no');
  };
  const revocable = Proxy.revocable({}, {});
  revocable.revoke();
  assert.match(
    printToString(Object.defineProperty({}, 'a', { get: throwing, enumerable: true })),
    /Inspection threw/,
  );
  assert.match(printToString({ a: 1, [inspect.custom]: throwing }), /a: 1.*\(its printer threw: no\)$/s);
  assert.match(printToString(revocable.proxy), /Revoked Proxy/);
  assert.equal(
    printToString(Object.create(new Proxy({}, { getOwnPropertyDescriptor: throwing }))),
    '<unprintable object>',
  );
});

test('huge values print within a bound', () => {
  let shared = [0];
  for (let depth = 0; depth < 30; depth++) shared = Array(100).fill(shared);
  const wide = Object.fromEntries(Array.from({ length: 5000 }, (_, index) => [`key${index}`, index]));
  const endless = () => ({
    get next() {
      return endless();
    },
  });
  for (const value of [
    shared,
    wide,
    endless(),
    'x'.repeat(1e7),
    new Uint8Array(1e7),
    { [inspect.custom]: () => 'x'.repeat(1e6) },
  ]) {
    assert.ok(printToString(value).length < 4100);
  }
  assert.match(printToString(wide), /^{\n {2}key0: 0,.*\.\.\. \(cut short\)$/s);
});

test('printers reach nested values and subclasses, and only in our messages', () => {
  class Point {
    x = 1;
  }
  class Pixel extends Point {}
  class Custom {
    [inspect.custom]() {
      return 'own';
    }
  }
  addPrinter(Point, (point) => `<${point.x}>`);
  assert.equal(
    printToString({ a: [new Pixel()], b: new Map([[new Point(), new Custom()]]) }),
    '{ a: [ <1> ], b: Map(1) { <1> => own } }',
  );
  addPrinter(Custom, () => `added ${printToString(new Point())}`);
  assert.equal(printToString([new Custom(), new Point()]), '[ added <1>, <1> ]');
  assert.equal(inspect([new Point(), new Custom()]), '[ Point { x: 1 }, own ]');
});

test('addPrinter refuses bad arguments', () => {
  class Frozen {}
  Object.freeze(Frozen.prototype);
  assert.throws(() => addPrinter({}, String), { message: 'addPrinter takes a class first, but got {}.' });
  assert.throws(() => addPrinter(Date), {
    message: 'addPrinter takes a function second, but got undefined.',
  });
  assert.throws(() => addPrinter(Frozen, String), /Frozen, whose prototype is frozen/);
});

// Under jest, what Node's functions give is from another realm than the test's own values.
import { guestTable } from './support.js';

guestTable(
  'assertions, matchers and mocks',
  {
    fromNode: [
      `expect.eq(require('node:path').parse('/a/b.c'), { root: '/', dir: '/a', base: 'b.c', ext: '.c', name: 'b' });
      expect.eq({ list: copy([new Map([[{}, new Set([new Date(1)])]]), /a/, new Uint8Array(1)]) }, { list: [new Map([[{}, new Set([new Date(1)])]]), /a/, new Uint8Array(1)] });`,
    ],
    leftAsTheyWere: [
      'const list = copy([1]), prototype = Object.getPrototypeOf(list); expect.eq(list, [1]); expect.true(Object.getPrototypeOf(list) === prototype);',
    ],
    notUnequal: ['expect.ne(copy([1]), [1]);', /Expected: \(copy\(\[1\]\)\) != \(\[1\]\)/],
    differs: ['expect.eq(copy({ a: [1] }), { a: [2] });', /Expected equality/],
    otherClass: ['expect.eq(copy([]), new (class Array {})());', /Expected equality/],
    privateFields: ['expect.eq(new Box(copy([1])), new Box([1]));'],
    differentPrivateFields: ['expect.eq(new Box(1), new Box(2));', /differs at/],
    errors: [
      `expect.throws(() => fs.readFileSync('/none'), Error); expect.throws(() => fs.readFileSync({}), TypeError);
      expect.that(copy([]), matchers.a(Array));`,
    ],
    wrongError: [
      "expect.throws(() => fs.readFileSync('/none'), TypeError);",
      /an exception of type TypeError/,
    ],
    containers: [
      'expect.that(copy([{ id: 1 }, { id: 2 }]), matchers.unorderedElementsAre({ id: 2 }, matchers.field("id", matchers.lt(2))));',
    ],
    notContains: [
      'expect.that(copy([{ id: 1 }]), matchers.not(matchers.contains({ id: 1 })));',
      /Value of: copy/,
    ],
    mocks: [
      `const emitter = mocks.mock(require('node:events')); mocks.expectCall(emitter).emit('data', [1]).willOnce(mocks.returns(true));
      expect.true(emitter.emit('data', copy([1]))); expect.true(emitter.hasOwnProperty === Object.prototype.hasOwnProperty); mocks.verifyAndClear(emitter);`,
    ],
    unmet: [
      "const store = mocks.mock(); mocks.expectCall(store).save('a'); mocks.verifyAndClear(store);",
      /never called/,
    ],
    mockInStatement: [
      "const store = mocks.mock(); mocks.expectCall(store).save('a').times(0); try { await expect.death(() => { store.save('a'); process.exit(1); }); } finally { mocks.allowLeak(store); }",
      /called more times than expected/,
    ],
  },
  {
    before: `const copy = (value) => require('node:v8').deserialize(require('node:v8').serialize(value));
      class Box { #value; constructor(value) { this.#value = value; } }`,
  },
);

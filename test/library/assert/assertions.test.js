// Every assertion, as `expect` and as `assert`. In the code and the messages below, `$` stands for either.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { assertMessages, runFiles, testFile } from './run-cases.js';

const PRELUDE = `
const one = 1, two = 2, word = 'Word';
const boom = () => { throw Object.assign(new RangeError('boom 7'), { code: 'E_BOOM' }); };
const boomLater = async () => { await null; boom(); };
const isEven = (n) => n % 2 === 0;
const divides = (a, b) => ({ ok: b % a === 0, message: 'the remainder is ' + (b % a) });
class Secret { #n; constructor(n) { this.#n = n; } get n() { return this.#n; } }
const cycle = (n) => { const node = { n }; node.self = node; return node; };
`;

const PASSING = [
  '$.true(one < two); $.true({ ok: true }); $.true(true, "note")',
  '$.false(one > two); $.false({ ok: false, message: "why" })',
  '$.eq({ a: [1n, new Map([[1, new Set([2])]])] }, { a: [1n, new Map([[1, new Set([2])]])] })',
  '$.eq(NaN, NaN); $.eq(undefined, undefined); $.eq(cycle(1), cycle(1)); $.eq(new Date(5), new Date(5))',
  '$.eq(new Secret(1), new Secret(1)); $.eq(new Headers({ a: "1" }), new Headers({ a: "1" }))',
  '$.eq(new URL("a:b"), new URL("a:b")); $.eq(Buffer.from("a"), Buffer.from("a")); $.eq(/a/g, /a/g)',
  '$.eq(new Error("a"), new Error("a")); $.eq(new String("a"), new String("a"))',
  'const p = Promise.resolve(); $.eq({ p }, { p }); $.eq(new Set([p]), new Set([p]))',
  '$.eq(new Proxy({ a: 1 }, {}), { a: 1 }); $.eq(new Proxy({}, {}), {})',
  '$.ne(1, "1"); $.ne([1], [2]); $.ne(null, undefined); $.ne(0, -0)',
  '$.same(boom, boom); $.same(NaN, NaN)',
  '$.lt(1, 2n); $.le(2, 2); $.gt("b", "a"); $.ge(new Date(2), new Date(2))',
  '$.strCaseEq("ΟΔΟΣ", "οδοσ"); $.strCaseEq("Straße", "STRASSE"); $.strCaseNe("a", "b")',
  '$.doubleEq(0.1 + 0.2, 0.3); $.doubleEq(0, -0); $.floatEq(1, 1 + 2 ** -21); $.floatEq(Infinity, Infinity)',
  '$.near(1, 1.5, 0.5); $.near(Infinity, Infinity, 0)',
  '$.pred(isEven, 2); $.pred(divides, 2, 4)',
  '$.that([1], [1]); $.that(one, m.lt(2))',
  '$.eq($.throws(boom).code, "E_BOOM"); $.throws(boom, undefined, "note"); $.throws(() => { throw undefined; })',
  '$.throws(boom, Error); $.throws(boom, "oom"); $.throws(() => { throw "text"; }, /ex/)',
  'const global = /boom/g; $.throws(boom, global); $.throws(boom, global)',
  '$.throws(boom, m.field("code", "E_BOOM")); $.throws(boom, m.endsWith("7")); $.throws(boom, m.eq("boom 7"))',
  '$.noThrow(() => 1)',
  '$.eq((await $.rejects(boomLater(), RangeError)).code, "E_BOOM"); await $.rejects(boomLater, /7/)',
  '$.eq(await $.resolves(Promise.resolve(1)), 1); await $.resolves(async () => {})',
  '$.noFatalFailure(() => {}); await $.noFatalFailure(async () => {})',
  '$.fatalFailure(() => assert.eq(1, 2), "equality"); $.nonFatalFailure(() => expect.eq(1, 2), "equality")',
  'await $.fatalFailure(async () => { await null; fail("late"); }, "late")',
  'await $.nonFatalFailure(() => expect.rejects(Promise.resolve()), "resolves to undefined")',
];

const EQUALITY = 'Expected equality of these values:';
const BOOM = "[RangeError: boom 7] { code: 'E_BOOM' }";
const THROWN_AT = '\nThrown at cases.test.mjs:8';

const FAILING = [
  ['$.true(one > two)', 'Value of: one > two\n  Actual: false\nExpected: true'],
  ['$.true(divides(2, 3))', 'Value of: divides(2, 3)\n  Actual: false (the remainder is 1)\nExpected: true'],
  ['$.false(one < two, "note")', 'Value of: one < two\n  Actual: true\nExpected: false\nnote'],
  ['$.eq(one, 2)', `${EQUALITY}\n  one\n    Which is: 1\n  2`],
  ['$.eq(word, "word", "note")', `${EQUALITY}\n  word\n    Which is: 'Word'\n  'word'\nnote`],
  ['$.eq(one, "1")', /Which is: 1\n {2}'1'$/],
  [
    '$.eq({ a: 1, b: [1, 2] }, { b: [1, 2, 3], a: 1 })',
    `${EQUALITY}\n  { a: 1, b: [ 1, 2 ] }\n  { b: [ 1, 2, 3 ], a: 1 }\nWith diff (-actual +expected):\n` +
      '@@ -4,4 +4,5 @@\n     1\n     2\n+    3\n   ]\n }',
  ],
  ['$.eq("a\\nb\\r\\nc", "a\\nb\\nc")', /@@ -1,3 \+1,3 @@\n a\n-b\\r\n\+b\n c$/],
  ['$.eq("x".repeat(1e6) + "a", "x".repeat(1e6) + "b")', /They first differ at index 1000000: 'a' vs 'b'$/],
  [
    'const big = () => ({ list: Array(1e5).fill(0) }); const a = big(); a.list[54321] = 1; $.eq(a, big())',
    /They first differ at \.list\[54321\]: 1 vs 0$/,
  ],
  [
    'const from = (n) => Array.from({ length: 4000 }, (_, i) => n + i); $.eq(from(0), from(5000))',
    /They first differ at \[0\]: 0 vs 5000$/,
  ],
  ['$.eq(cycle(1), cycle(2))', /\[Circular \*1\].*- {2}n: 1\n\+ {2}n: 2/s],
  ['$.eq({ f() {} }, { f() {} })', /The values at \.f print alike, but differ in identity/],
  ['$.eq(Promise.resolve(1), Promise.resolve(1))', /^Expected equality/],
  ['$.eq({ p: boomLater().catch(() => 1) }, { p: boomLater().catch(() => 2) })', /^Expected equality/],
  ['$.eq(new Map([[1, new WeakSet()]]), new Map([[1, new WeakSet()]]))', /^Expected equality/],
  ['$.eq(new Set([[1].values()]), new Set([[2].values()]))', /^Expected equality/],
  ['$.eq([1].values(), [2].values())', /^Expected equality/],
  ['$.eq(new Secret(1), new Secret(2))', /differs at \.#n: 1 vs 2/],
  ['$.eq(new Headers({ a: "1" }), new Headers({ a: "2" }))', /^Expected equality/],
  ['$.eq(new URLSearchParams("a=1"), new URLSearchParams("a=2"))', /^Expected equality/],
  ['$.eq(Promise.resolve(1), 1)', /One of them is a promise \(is an await missing\?\)\.$/],
  ['$.eq(one, m.ge(0))', /<matcher: is >= 0> is a matcher, where a plain value is wanted/],
  ['$.eq({ get a() { boom(); } }, { a: 1 })', `$.eq could not decide, because its check threw ${BOOM}`],
  ['$.ne([one], [1])', 'Expected: ([one]) != ([1]), actual: [ 1 ] vs [ 1 ]'],
  ['$.ne(Promise.resolve(null), null)', /is an await missing/],
  ['$.ne(1, m.eq(1))', /^\w+\.ne would always pass: <matcher: is equal to 1> is a matcher/],
  ['$.ne({ a: 1 }, { a: m._ })', /would always pass: { a: <matcher: is anything> } holds a matcher/],
  ['$.same([], [])', `${EQUALITY}\n  []\n  []\nThey are equal, but not the same object.`],
  ['$.lt(two, two)', 'Expected: (two) < (two), actual: 2 vs 2'],
  ['$.le(two, one)', 'Expected: (two) <= (one), actual: 2 vs 1'],
  ['$.gt(two, two)', 'Expected: (two) > (two), actual: 2 vs 2'],
  ['$.ge(one, two)', 'Expected: (one) >= (two), actual: 1 vs 2'],
  ...['null, 1', '"0", 1', 'NaN, 1', '[], 1', '0, new Date(1)', 'new Date(NaN), new Date(1)'].map((pair) => [
    `$.le(${pair})`,
    /These have no order/,
  ]),
  ['$.strCaseEq(word, "ward")', `${EQUALITY}\n  word\n    Which is: 'Word'\n  'ward'\nIgnoring case`],
  ['$.strCaseNe(word, "WORD")', `Expected: (word) != ("WORD") (ignoring case), actual: 'Word' vs 'WORD'`],
  ['$.strCaseNe(undefined, "a")', '$.strCaseNe takes two strings, but got undefined.'],
  ['$.doubleEq(1, 1 + 5 * Number.EPSILON)', /As doubles they are 5 ULPs apart, and 4 are allowed\.$/],
  ['$.floatEq(1, 1 + 5 * 2 ** -23)', /As floats they are 5 ULPs apart/],
  ['$.doubleEq(NaN, NaN)', `${EQUALITY}\n  NaN\n  NaN\nNaN is not close to anything.`],
  ['$.doubleEq("1", 1)', "$.doubleEq takes a number first, but got '1'."],
  ['$.floatEq(1e39, 1e300)', '$.floatEq takes a number in the range of a 32-bit float first, but got 1e+39.'],
  [
    '$.near(one, two, 0.5)',
    'The difference between one and two is 1, which exceeds 0.5, where\none evaluates to 1\ntwo evaluates to 2',
  ],
  ['$.near(NaN, 1, Infinity)', 'The difference between NaN and 1 is NaN, which exceeds Infinity'],
  ['$.near(1, 1, -1)', '$.near takes a tolerance of 0 or more third, but got -1.'],
  ['$.near(1, 1, NaN)', '$.near takes a tolerance of 0 or more third, but got NaN.'],
  ['$.near(null, 0, 1)', '$.near takes a number first, but got null.'],
  ['$.pred(isEven, one)', 'isEven(one) evaluates to false, where\none evaluates to 1'],
  [
    '$.pred(divides, two, 3)',
    'divides(two, 3) evaluates to false, where\ntwo evaluates to 2\nthe remainder is 1',
  ],
  ['$.pred(boomLater)', /^boomLater\(\) evaluates to a promise, not a boolean/],
  ['$.pred((n) => n, 1)', '((n) => n)(1) evaluates to 1, not a boolean or { ok, message }.'],
  ['$.pred((a, b) => a !== b, 1)', '$.pred got 1 of the 2 arguments that its predicate takes.'],
  ['$.pred(true)', '$.pred takes a function first, but got true.'],
  [
    '$.that([one], m.each(2))',
    /^Value of: \[one\]\nExpected: only contains .*\n {2}Actual: \[ 1 \], whose element #0/,
  ],
  ['$.that({ a: 1 }, { a: 2 })', /Actual: { a: 1 }\nWith diff.*- {2}a: 1\n\+ {2}a: 2/s],
  [
    '$.that(null, m.isNull)',
    '$.that has no matcher to apply: isNull makes a matcher, and was not called. Write isNull(...).',
  ],
  ['$.that(m._, 1)', '$.that takes the value first and the matcher second.'],
  ['$.that(1, m.truly(async () => true))', /The predicate of truly gave a promise, not a boolean/],
  ['$.true(boomLater())', /^Value of: boomLater\(\)\n\w+\.true got a promise, not a boolean/],
  ['$.true(isEven)', /got \[Function: isEven\], not a boolean or { ok, message }\.$/],
  ['$.true(m.eq(1))', /Give a matcher to that\(\)\.$/],
  ['$.false(undefined)', /got undefined, not a boolean/],
  ['$.eq(undefined)', '$.eq needs 2 arguments, but got 1.'],
  ['$.ne(1)', '$.ne needs 2 arguments, but got 1.'],
  ['$.true(true, false)', '$.true takes a string as its message, in place 2, but got false.'],
  ['$.eq(1, 1, "note", 2)', '$.eq takes at most 3 arguments, but got 4.'],
  ['$.throws(() => isEven(1))', 'Expected: isEven(1) throws an exception.\n  Actual: it throws nothing.'],
  [
    '$.throws(boom, TypeError, "note")',
    `Expected: boom throws an exception of type TypeError.\n  Actual: it throws ${BOOM}.\n  ${THROWN_AT.trim()}\nnote`,
  ],
  ['$.throws(boom, "bang")', /^Expected: boom throws an exception whose message has substring 'bang'\./],
  ['$.throws(boom, /Range/)', /whose message contains regular expression \/Range\/\./],
  [
    '$.throws(boom, m.field("code", 1))',
    /that is an object whose field `code` is equal to 1\..*whose field `code` is 'E_BOOM'/s,
  ],
  ['$.throws(boom, m.not(m.hasSubstr("boom")))', /an exception that has no substring 'boom'/],
  ['$.throws(boom, m.ne("boom 7"))', /an exception that isn't equal to 'boom 7'/],
  ['$.throws(boom, m.truly(boom))', /^\w+\.throws could not decide, because its check threw/],
  [
    '$.throws(boom, RangeError, /other/)',
    '$.throws takes a string as its message, in place 3, but got /other/.',
  ],
  ['$.throws(boom, globalThis.Misspelt)', /but got undefined\. To accept any error, leave it out\.$/],
  ['$.throws(boom, () => true)', /Wrap a predicate in truly\(\)\.$/],
  ['$.throws(boom, m.notNull)', /notNull makes a matcher, and was not called/],
  ['$.throws(one)', '$.throws takes a function first, but got 1. Wrap the code in () => ...'],
  ['$.throws(Secret)', /but got \[class Secret\]\. To construct it/],
  ['$.throws(boomLater)', '$.throws got an async function, which never throws. Use await $.rejects(...).'],
  [
    '$.noThrow(() => boomLater())',
    '$.noThrow got a function that returned a promise. Use await $.resolves(...).',
  ],
  ['$.noThrow(function* () { boom(); })', /Calling a generator function runs none of it\.$/],
  [
    '$.noThrow(boom)',
    `Expected: boom doesn't throw an exception.\n  Actual: it throws ${BOOM}.\n  ${THROWN_AT.trim()}`,
  ],
  [
    'await $.rejects(Promise.resolve(1))',
    'Expected: Promise.resolve(1) rejects with an exception.\n  Actual: it resolves to 1.',
  ],
  [
    'await $.rejects(boomLater, TypeError)',
    /of type TypeError\.\n {2}Actual: it rejects with \[RangeError: boom 7\]/,
  ],
  ['await $.rejects(boom)', /Actual: it gives no promise, and throws \[RangeError/],
  [
    'await $.rejects(boomLater(), Error, /x/)',
    '$.rejects takes a string as its message, in place 3, but got /x/.',
  ],
  [
    'await $.resolves(boomLater(), "note")',
    /^Expected: boomLater\(\) resolves\.\n {2}Actual: it rejects with .*\nnote$/s,
  ],
  ['await $.resolves(() => 1)', 'Expected: 1 resolves.\n  Actual: it gives no promise, and returns 1.'],
  ['await $.resolves(1)', /takes a promise or an async function first, but got 1\./],
  ['$.fatalFailure(() => {}, "a")', "Expected: 1 fatal failure containing 'a'\n  Actual: 0 failures"],
  [
    '$.fatalFailure(() => addFailure("a"), "a")',
    /Actual: 1 failure\n {2}Non-fatal failure:\n {2}Failed\n {2}a$/,
  ],
  [
    '$.nonFatalFailure(() => fail("a"), "a")',
    /^Expected: 1 non-fatal failure containing 'a'.*Fatal failure:/s,
  ],
  ['$.nonFatalFailure(() => addFailure("a"), "zzz")', /containing 'zzz'\n {2}Actual: 1 failure/],
  [
    'await $.nonFatalFailure(async () => { addFailure(); await null; addFailure(); }, "")',
    /Actual: 2 failures/,
  ],
  ['$.fatalFailure(() => fail(), /a/)', '$.fatalFailure takes a substring second, but got /a/.'],
];

const KINDS = { expect: 'nonFatalFailure', assert: 'fatalFailure' };
const as = (kind, text) => (typeof text === 'string' ? text.replaceAll('$.', `${kind}.`) : text);
const codes = [...PASSING, ...FAILING.map(([code]) => code)];
const bodies = Object.keys(KINDS).flatMap((kind) => codes.map((code) => [as(kind, code), as(kind, code)]));
const resultOf = await runFiles({ 'cases.test.mjs': testFile(Object.fromEntries(bodies), PRELUDE) });

for (const [kind, type] of Object.entries(KINDS)) {
  describe(kind, () => {
    for (const code of PASSING) {
      test(`passes: ${code}`, () => {
        const { status, parts, properties } = resultOf(as(kind, code));
        assert.deepEqual(
          { status, parts, properties },
          { status: 'passed', parts: [], properties: { wentOn: 'true' } },
        );
      });
    }
    for (const [code, message] of FAILING) {
      test(`fails: ${code}`, () => {
        const result = resultOf(as(kind, code));
        assertMessages(result, [as(kind, message)]);
        const [part] = result.parts;
        assert.deepEqual([result.status, part.type], ['failed', type]);
        assert.equal('wentOn' in result.properties, kind === 'expect');
        assert.equal(part.location.line, result.line + 1);
        assert.ok(part.message.length < 10_000);
        assert.deepEqual(
          part.stack.filter((frame) => !frame.includes('cases.test.mjs')),
          [],
        );
      });
    }
  });
}

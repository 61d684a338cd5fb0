// The source text of arguments, from JavaScript and through TypeScript's source maps.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { runFiles, testFile } from './run-cases.js';

const PRELUDE = 'const n = 4, id = (x) => x, pair = [1, 0], names = { return: 8 };';

/** Each is the first argument of a failing `ge`, and must come back as written. */
const ARGUMENTS = [
  'id(id(1), 2)',
  '[1, 2][0]',
  '({ a: 1, b: 2 }).a',
  `'a,)\\''.length + ",)".length`,
  // biome-ignore lint/suspicious/noTemplateCurlyInString: it is source text
  '`a,)${id(1, `)${n}`)}\\`}`.length',
  '/[/),]\\/,/.source.length',
  'n / 2 + id(1, 2) / 3',
  'id(n) / 2 + names.return / id(2, 3)',
  'pair[0] / 2 /* ), */ + 1',
  '(() => { if (n) /[)]/.test(""); return /,\\)/.flags.length; })()',
  'id(n << 1, n <= 2)',
  'id(n < 5 ? 1 : 2, n > 5)',
  '"é😀".length',
];

const TYPESCRIPT_ARGUMENTS = ['new Map<string, number>().size', 'n! / 2 + id(1, 2) / 3', 'n as number'];

/** The body, and the text of the first argument in each failure. `1` is the bare value: no text. */
const CALLS = [
  ...ARGUMENTS.map((text) => [`expect.ge(${text}, 100)`, text]),
  ['expect.ge(n, 5); expect.ge(n + 1, 6)', 'n', 'n + 1'],
  ['expect.ge(id(n, expect.ge(n - 1, 5)), 5)', 'n - 1', 'id(n, expect.ge(n - 1, 5))'],
  ['expect\n  .ge(\n    // why, (\n    n, // so )\n    5,\n  )', 'n'],
  ['expect.ge(id(\n      n,\n    ), 5)', 'id(\n  n,\n)'],
  ['id("😀é"); expect.ge(n, 5)', 'n'],
  ['const { ge } = expect; ge(n, 5)', 'n'],
  ['expect?.ge(n, 5)', 'n'],
  ['expect.true(n > 5); expect.false(n < 5)', 'n > 5', 'n < 5'],
  ['await expect.resolves(Promise.reject(n))', 'Promise.reject(n)'],
  ['expect.ge(...pair.slice(0, 1), 5)', '1'],
  ['expect.ge.call(n, 1, 5)', '1'],
  ['const ge = expect.ge.bind(null, 1); ge(n + 1)', '1'],
  ['Reflect.apply(expect.ge, n, [1, 5])', '1'],
  ['new Function("expect", "n", "expect.ge(n - 3, 5)")(expect, n)', '1'],
];

const VARIANTS = {
  'lf.test.mjs': { calls: CALLS, encode: (text) => text },
  'crlf.test.mjs': { calls: CALLS, encode: (text) => `\ufeff${text.replaceAll('\n', '\r\n')}` },
  'typed.test.mts': {
    calls: [
      ...CALLS,
      ...TYPESCRIPT_ARGUMENTS.map((text) => [`expect.ge(${text}, 100)`, text]),
      ['const x: number = 1; expect.that<number>(x, 2)', 'x'],
    ],
    encode: (text) => `enum Shifts { Every, Line }\ninterface Gone {\n  a: 1;\n}\n${text}`,
  },
};

const files = Object.entries(VARIANTS).map(([name, { calls, encode }]) => {
  const bodies = Object.fromEntries(calls.map(([body]) => [`${name} ${body}`, body]));
  return [name, encode(testFile(bodies, PRELUDE))];
});
const resultOf = await runFiles(Object.fromEntries(files));

function firstArgument({ message }) {
  const found = /^Expected: \((.*)\) >= \(|^Value of: ([^\n]*)|^Expected: (.*) resolves/s.exec(message);
  return found?.slice(1).find(Boolean) ?? message;
}

for (const [name, { calls }] of Object.entries(VARIANTS)) {
  for (const [body, ...expected] of calls) {
    test(`${name}: ${body}`, () => {
      assert.deepEqual(resultOf(`${name} ${body}`).parts.map(firstArgument), expected);
    });
  }
}

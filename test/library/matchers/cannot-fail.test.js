// Under the runner: a check on a death or on a mock that could never fail.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { recordedProject, testFile, verdictTable, WAYS } from '../../support/verdicts.js';

const forbids = (matcher, argument) =>
  `() => { const logger = mock.nice(); expectCall(logger).log(_).times(anyNumber()); expectCall(logger).log(${matcher}).times(0); logger.log(${argument}); }`;

verdictTable(
  'a comparison',
  {
    Substring: ["() => expect.death(die, 'secret')", 'passed'],
    NotSubstring: ["() => expect.death(die, not('secret'))", 'failed', /use hasSubstr\('secret'\)/],
    NotRegExp: ['() => expect.death(die, not(/secret/))', 'failed', /use containsRegex/],
    NotAbsent: ["() => expect.death(die, allOf(not('password'), not('')))", 'passed'],
    UndefinedOutput: [
      '() => expect.exit(die, exitedWithCode(1), {}.badPrt)',
      'passed',
      { warning: /T\.test\.cjs:\d+: expect\.exit was given undefined for the output/ },
    ],
    UndefinedStream: [
      '() => expect.death(die, { stdout: {}.badPrt })',
      'passed',
      { warning: /undefined for stdout/ },
    ],
    PrivateField: ['() => expect.eq(new Money(1), new Money(2))', 'failed', /#n: 1 vs 2/],
    EqualPrivateField: ['() => expect.eq(new Money(1), new Money(1))', 'passed'],
    PrivateFieldInTypeScript: [
      "() => { const { Sum } = require('./sum.ts'); expect.eq(new Sum(1), new Sum(1)); expect.ne(new Sum(1), new Sum(2)); }",
      'passed',
    ],
    PrivateFieldInCall: [
      '() => { const pay = mock.fn(); expectCall(pay)(new Money(1)); pay(new Money(2)); }',
      'failed',
      /#n: 2 vs 1/,
    ],
    ForbiddenByRegExp: [forbids('/password/', "'password=1'"), 'failed', /use containsRegex/],
    ForbiddenByClass: [forbids('TypeError', "new TypeError('a')"), 'failed', /use a\(TypeError\)/],
    ForbiddenBlob: [forbids("new Blob(['a'])", "new Blob(['a'])"), 'failed', /cannot be compared/],
    ForbiddenOtherKind: [forbids("hasSubstr('password')", '{ user: 1 }'), 'passed'],
    RegExpAsArgument: [
      "() => { const app = mock(); expectCall(app).get('/a'); expectCall(app).get(/b/); app.get('/a'); app.get(/b/); }",
      'passed',
    ],
    Misspelt: [
      '() => void expectCall(mock.nice(Mailer)).sned(_).times(0)',
      'failed',
      /no such method\. Did you mean send\?/,
    ],
    MisspeltOnDelegate: [
      '() => void expectCall(mock.nice({ delegate: { send() {} } })).sned(_).times(atMost(1))',
      'failed',
      /no such method/,
    ],
    Unknown: [
      '() => void expectCall(mock.nice(Mailer)).deliver(_).times(0)',
      'passed',
      { warning: /no such method/ },
    ],
    KnownInOtherWays: [
      `() => { const mailer = mock.nice(Mailer); onCall(mailer).sent().willByDefault(() => {});
        for (const name of ['send', 'sends', 'sent']) expectCall(mailer)[name](_).times(0); }`,
      'passed',
      { warning: /^$/ },
    ],
  },
  {
    modes: WAYS,
    files: {
      'sum.ts': 'export class Sum { unit = 1; #n: number; constructor(n: number) { this.#n = n; } }',
      'tsconfig.json': '{}',
    },
    before: `const { _, allOf, hasSubstr, not } = require('deathtest/matchers'); const { anyNumber, atMost, expectCall, mock, onCall } = require('deathtest/mock');
      const die = () => { console.error('the secret is out'); process.exit(1); };
      class Money { unit = 'EUR'; #n; constructor(n) { this.#n = n; } } class Mailer { sends = () => {}; send() {} }`,
  },
);

test('a body that is undefined gets a warning, and one that is left out does not', async () => {
  const run = await recordedProject({
    'T.test.cjs': testFile(
      "test('a', {}.chekAll); test('b'); test.todo('c', undefined); test('d', null); test('e', () => {});",
    ),
  }).run([]);
  assert.deepEqual([run.code, run.notices.map(({ level }) => level)], [0, ['warning']]);
  assert.match(run.notices[0].message, /^T\.test\.cjs:1: The test "a" was given undefined/);
});

import { createRequire } from 'node:module';
import { verdictTable, WAYS } from '../../support/verdicts.js';

const fastCheck = JSON.stringify(createRequire(import.meta.url).resolve('fast-check'));

verdictTable(
  'throwOnFailure',
  {
    retried_until_it_holds: [
      'async () => { let count = 0; await waitFor(throwOnFailure(() => { expect.ge(++count, 3); assert.ge(count, 5); })); expect.eq(count, 5); }',
      'passed',
    ],
    after_an_await: [
      'async () => { let count = 0; await waitFor(throwOnFailure(async () => { await sleep(1); expect.eq(++count, 3); })); expect.eq(count, 3); }',
      'passed',
    ],
    death_assertion: [
      'async () => { let code = 0; await waitFor(throwOnFailure(() => { code++; return expect.exit(() => process.exit(2), exitedWithCode(code)); })); expect.eq(code, 2); }',
      'passed',
    ],
    keeps_this_arguments_and_result: [
      '() => { const check = throwOnFailure(function (a, b) { return [this, a, b]; }); expect.eq([check.call(fs, 1, 2), check.length], [[fs, 1, 2], 2]); }',
      'passed',
    ],
    never_holds: ['() => waitFor(throwOnFailure(() => expect.eq(1, 2)))', 'failed', /Expected equality/],
    shrinks: [
      `() => { const fc = require(${fastCheck}); fc.assert(fc.property(fc.nat(), throwOnFailure((n) => { expect.lt(n, 1000); })), { seed: 1 }); }`,
      'failed',
      /^Error: Property failed.*Counterexample: \[1000\].*actual: 1000 vs 1000[^\n]*(\n +at .*)*$/s,
    ],
    records_again_afterwards: [
      '() => { throwOnFailure(() => {})(); try { expect.eq(1, 2); } catch {} }',
      'failed',
      /Expected equality/,
    ],
    records_what_outlives_it: [
      'async () => { let late; throwOnFailure(() => { late = sleep(1).then(() => expect.eq(1, 2)).catch(() => {}); })(); await late; }',
      'failed',
      /Expected equality/,
    ],
    records_beside_it: [
      'async () => { const pending = throwOnFailure(() => sleep(5))(); try { expect.eq(1, 2); } catch {} await pending; }',
      'failed',
      /Expected equality/,
    ],
    not_awaited: ['() => { throwOnFailure(async () => expect.eq(1, 2))(); }', 'failed', /Expected equality/],
    not_a_function: ['() => throwOnFailure(true)', 'failed', /throwOnFailure.*a function/],
  },
  {
    modes: WAYS.slice(0, 1),
    before: `const { throwOnFailure } = require('deathtest');
      async function waitFor(check) {
        for (let left = 9; ; left--) try { return await check(); } catch (error) { if (left === 0) throw error; }
      }`,
  },
);

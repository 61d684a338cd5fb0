// V8's other threads are busy here, which is when a careless fork hangs or crashes. It takes too long for `npm test`.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { RUNNERS, runUnder } from './support.js';

describe('forks among threads', { concurrency: 2 }, () => {
  for (const runner of RUNNERS) {
    test(`500 deaths under heavy allocation (${runner})`, {
      skip: !process.env.RUNNERS && 'RUNNERS is not set',
    }, async () => {
      const run = await runUnder(
        runner,
        `let kept = [];
      // Fresh code for V8's compiler threads, and objects that live long enough for its collector's.
      const churn = (round) => {
        const make = new Function('n', 'let sum = ' + round + '; for (let k = 0; k < 200; k++) sum += k * n; return { sum, list: [n], text: "t" + n };');
        for (let n = 0; n < 10000; n++) kept.push(make(n));
        new Uint8Array(1 << 20).fill(1);
        if (kept.length > 150000) kept = kept.slice(100000);
      };
      for (let part = 0; part < 10; part++) test('part ' + part, async () => {
        for (let round = 0; round < 50; round++) {
          churn(round);
          await expect.exit(() => { churn(round); process.exit(round + 1); }, exitedWithCode(round + 1), { timeout: 20000 });
          log(round);
        }
      });`,
      );
      assert.deepEqual([...run.failures.values()].filter(Boolean), []);
      assert.equal(run.log.length, 500);
    });
  }
});

// The tests that a process runs for itself before it forks many times. See runner/warm/warm-up.ts.
const { beforeEach, exitedWithCode, expect, suite, test } = require(
  `${__dirname}/index.cjs`,
) as typeof import('../index.js');

export function define(): void {
  suite('Rehearsal', () => {
    beforeEach((done) => done());
    test('dies', () => expect.exit(() => process.exit(1), exitedWithCode(1), /^/));
    test('prints', () => console.error('text'));
    test('returns', () => expect.eq([1], [1]));
    test('awaits', async () => expect.true(await true));
  });
}

// The tests that a process runs for itself before it forks many times. See runner/warm/warm-up.ts.
const { beforeEach, exitedWithCode, expect, suite, test } = require(
  `${__dirname}/index.cjs`,
) as typeof import('../index.js');

export function define(): void {
  suite('Rehearsal', () => {
    beforeEach((done) => done());
    test('dies', () => expect.exit(() => process.exit(1), exitedWithCode(1), /^/));
    test('prints', () => console.error('text'));
    // For its first stack trace through a file, V8 has to find where each of that file's lines ends.
    test('traces', () => void new Error().stack);
    test('returns', () => expect.eq([1], [1]));
    test('awaits', async () => expect.true(await true));
  });
}

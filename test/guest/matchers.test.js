// deathtest/expect, through the `expect` of vitest and of jest.
import assert from 'node:assert/strict';
import { guestTable, inEachWay, runUnder } from './support.js';

const runners = ['vitest', 'jest'];
const before = `theirs.extend(deathMatchers);
  const main = (code) => { console.log('out'); console.error('usage: bad checksum'); process.exit(code); };`;
/** The failure quotes the subject of `expect`, so the rows use that name. */
const row = (body, failure) => [`const expect = theirs; ${body}`, failure];

guestTable(
  'toExit and toDie',
  {
    code: row('expect.hasAssertions(); await expect(() => main(2)).toExit(2, /usage/);'),
    signal: row("await expect(command('sh', ['-c', 'kill -ABRT $$'])).toExit('SIGABRT');"),
    predicate: row(
      "await expect(command('false')).toExit(({ code }) => code === 1); await expect(command('false')).toExit(expect.any(Number));",
    ),
    asymmetric: row(
      "expect.assertions(1); await expect(() => main(1)).toDie(expect.stringContaining('checksum'));",
    ),
    options: row(
      "await expect(() => main(+process.env.CODE)).toExit(3, 'usage', { env: { CODE: '3' }, stdout: expect.stringMatching(/^out/) });",
    ),
    onlyOptions: row("await expect(() => main(1)).toDie({ stderr: matchers.hasSubstr('bad') });"),
    ourMatcher: row(
      "await expect(command('false')).toDie(matchers.hasSubstr('bad'));",
      /Expected: stderr has substring/,
    ),
    survives: row(
      'await expect(() => main.length).toDie();',
      /Death test: \(\) => main.length\n +Result: failed to die/,
    ),
    wrongCode: row(
      'await expect(() => main(1)).toExit(2);',
      /Exited with exit status 1\n +Expected: exit code 2[\s\S]*\] usage/,
    ),
    zero: row("await expect(command('true')).toDie();", /Expected: a signal or a non-zero exit code/),
    wrongWords: row(
      "await expect(() => main(1)).toDie(expect.stringContaining('other'));",
      /Expected: stderr matches StringContaining.*other/,
    ),
    wrongStdout: row(
      "await expect(() => main(1)).toDie({ stdout: expect.not.stringContaining('out') });",
      /Expected: stdout matches StringNotContaining/,
    ),
    negated: row('await expect(() => {}).not.toDie();', /\.not\.toDie is refused/),
    negatedExit: row('await expect(() => main(1)).not.toExit(2);', /\.not\.toExit is refused/),
    called: row('await expect(1).toDie();', /toDie takes a function or a command/),
    noStatus: row(
      'await expect(() => main(1)).toExit(/usage/);',
      /toExit takes an exit code or a signal's name first/,
    ),
    misspeltSignal: row("await expect(() => main(1)).toExit('SIGABORT');", /Did you mean .?SIGABRT/),
    misspeltOption: row("await expect(() => main(1)).toDie({ stder: 'a' });", /toDie has no option "stder"/),
    twice: row("await expect(() => main(1)).toDie('a', { stderr: 'usage' });", /given stderr twice/),
    twoPatterns: row(
      "await expect(() => main(1)).toDie('usage', /b/);",
      /takes only options after the output/,
    ),
  },
  { runners, before },
);

inEachWay('a matcher that is not awaited still fails its test', { runners }, async ({ runner, hasAddon }) => {
  const run = await runUnder(
    runner,
    `${before} test('passes', () => { theirs(() => main(1)).toDie(); }); test('forgets', () => { theirs(() => sleep(300)).toDie(); });`,
    { hasAddon },
  );
  assert.equal(run.code, 1, run.output);
  assert.equal(run.failures.get('passes'), false);
  assert.match(run.failures.get('forgets'), /failed to die/);
});

inEachWay('a concurrent test keeps its own failure', { runners, addons: [true] }, async ({ runner }) => {
  const run = await runUnder(
    runner,
    `${before} test.concurrent('quick', () => sleep(50)); test.concurrent('slow', () => theirs(() => sleep(300)).toDie());`,
  );
  assert.equal(run.failures.get('quick'), false);
  assert.match(run.failures.get('slow'), /failed to die/);
});

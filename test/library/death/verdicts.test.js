// The contract's table of verdicts, under both styles and both isolation levels.
import { verdictTable, WAYS } from '../../support/verdicts.js';

const dies = (statement, rest = '') => `() => expect.death(${statement}${rest && `, ${rest}`})`;
const exits = (statement, code, rest = '') =>
  `() => expect.exit(${statement}, exitedWithCode(${code})${rest && `, ${rest}`})`;

verdictTable('verdicts', {
  Passes: ['() => expect.eq(1, 1)', 'passed'],
  FailsAndGoesOn: ['() => { expect.eq(1, 2); expect.lt(4, 3); }', 'failed', /Expected equality[\s\S]*4.*3/],
  CaughtAssertStillFails: ['() => { try { assert.true(false); } catch {} }', 'failed', /Value of|false/],
  Throws: ["() => { throw new RangeError('boom'); }", 'failed', /RangeError: boom/],
  Skips: ["() => { skip('not today'); expect.true(false); }", 'skipped', /^not today$/],
  FailsThenSkips: ['() => { expect.true(false); skip(); }', 'failed'],
  ExitsWithZero: ['() => process.exit(0)', 'failed', /exited with code 0 during the test body/],
  Segfaults: ["() => process.kill(process.pid, 'SIGSEGV')", 'failed', /killed by SIGSEGV/],
  Spins: ['() => { for (;;); }', 'failed', { text: /timed out after 200 ms/, options: { timeout: 200 } }],
  ExitCode: [exits("() => { console.error('usage: x'); process.exit(2); }", 2, '/usage/'), 'passed'],
  Abort: ["() => assert.exit(() => process.abort(), killedBySignal('SIGABRT'))", 'passed'],
  LaterUncaughtError: [
    exits("() => { setTimeout(() => { throw new Error('late'); }, 5); }", 1, '/Error: late/'),
    'passed',
  ],
  LaterRejection: [dies("() => { Promise.reject(new Error('lost')); }", "'lost'"), 'passed'],
  DrainsWithExitCode: [exits('async () => { await sleep(1); process.exitCode = 4; }', 4), 'passed'],
  Drains: [
    dies("() => console.error('fine')"),
    'failed',
    /Result: failed to die\.\n Error msg:\n\[ {2}DEATH {3}\] fine/,
  ],
  DrainsUnderCodeZero: [exits('() => {}', 0), 'failed', /failed to die/],
  CleanShutdown: [
    exits(
      "() => { const timer = setInterval(() => {}, 1000); process.on('SIGTERM', () => clearInterval(timer)); console.log('up'); }",
      0,
      "{ interact: async (child) => { await child.waitFor('up'); child.kill('SIGTERM'); } }",
    ),
    'passed',
  ],
  StatementThrows: [
    dies("() => { throw new Error('oops'); }"),
    'failed',
    /threw an exception\.\n Exception: Error: oops/,
  ],
  Uncaught: [
    exits("async () => { throw new Error('oops'); }", 1, '{ uncaught: true, stderr: /oops/ }'),
    'passed',
  ],
  RunnersKillIsNoDeath: [
    "() => expect.exit(() => { for (;;); }, killedBySignal('SIGKILL'), { timeout: 100 })",
    'failed',
    /Result: timed out after 100 ms/,
  ],
  FailureInside: [
    dies('() => { expect.eq(1, 2); process.exit(1); }'),
    'failed',
    /^Expected equality[^\n]*\n {2}1\n {2}2$/,
  ],
  NotAwaited: ['() => { expect.death(() => process.exit(1)); }', 'failed', /expect\.death was not awaited/],
});

verdictTable(
  'death assertions',
  {
    WrongCode: [
      exits('() => process.exit(3)', 2),
      'failed',
      /not with expected exit code:\n +Exited with exit status 3\n +Expected: exit code 2/,
    ],
    WrongSignal: [
      '() => expect.exit(() => process.abort(), killedBySignal(9))',
      'failed',
      /Terminated by signal SIGABRT/,
    ],
    ZeroIsNoDeath: [dies('() => process.exit(0)'), 'failed', /exit status 0/],
    ExplicitZero: [exits('() => process.exit(0)', 0), 'passed'],
    ExitCodeZero: [exits('() => { process.exitCode = 0; }', 0), 'passed'],
    WrongStderr: [
      dies("() => { console.error('a'); process.exit(1); }", "{ stderr: /b/, message: 'my note' }"),
      'failed',
      /died but not with expected error[\s\S]*DEATH {3}\] a\nmy note$/,
    ],
    StdoutIsNotStderr: [
      dies("() => { console.log('a'); process.exit(1); }", "'a'"),
      'failed',
      /not with expected error/,
    ],
    WrongStdout: [dies('() => process.exit(1)', "{ stdout: 'a' }"), 'failed', /stdout has substring/],
    Matcher: [
      dies(
        "() => { console.error('abc'); process.exit(1); }",
        "require('deathtest/matchers').startsWith('b')",
      ),
      'failed',
      /starts with/,
    ],
    Result: [
      `async () => expect.eq(await assert.exit(() => { console.log('o'); console.error('e'); process.exit(7); }, ({ code }) => code > 6),
        { code: 7, signal: null, stdout: 'o\\n', stderr: 'e\\n' })`,
      'passed',
    ],
    LocalsInLoopsAndHelpers: [
      `async () => { let touched = 0; const check = (code) => expect.exit(() => { touched++; process.exit(code); }, exitedWithCode(code));
        for (const code of [1, 2, 3]) await check(code); expect.eq(touched, 0); }`,
      'passed',
    ],
    EarlierResultsAreReplayed: [
      `async () => { const { stdout } = await expect.death(() => { console.log(process.pid); process.exit(1); });
        await expect.death(() => { console.error(stdout); process.exit(1); }, stdout); }`,
      'passed',
    ],
    OverlappingHelpers: [
      `async () => { const twice = async (code, ms) => { await expect.exit(async () => { await sleep(ms); process.exit(code); }, exitedWithCode(code));
        await expect.exit(() => process.exit(code + 1), exitedWithCode(code + 1)); }; await Promise.all([twice(10, 300), twice(20, 0)]); }`,
      'passed',
    ],
    AsyncPredicate: [
      '() => expect.exit(() => process.exit(1), async () => true)',
      'failed',
      /must return a boolean/,
    ],
    UncalledPredicate: [
      '() => expect.exit(() => process.exit(1), exitedWithCode)',
      'failed',
      /was not called/,
    ],
    UnknownOption: [
      'async () => { try { await expect.death(() => process.exit(1), { stdrr: /x/ }); } catch {} }',
      'failed',
      /no option "stdrr"\. Did you mean stderr/,
    ],
    NotAFunction: [dies('undefined'), 'failed', /takes a function or a command/],
    UnknownSignal: ["() => killedBySignal('SIGABORT')", 'failed', /Did you mean SIGABRT/],
    FinallyDoesNotRun: [
      dies("() => { try { process.exit(1); } finally { console.log('no'); } }", '{ stdout: /^$/ }'),
      'passed',
    ],
    ExitListenersRun: [
      exits(
        "() => { process.on('exit', () => { console.error('bye'); process.exitCode = 6; }); }",
        6,
        "'bye'",
      ),
      'passed',
    ],
    RemovedListenersHideNoDrain: [dies('() => { process.removeAllListeners(); }'), 'failed', /failed to die/],
    OlderTimerIsNoDeath: [
      `async () => { const here = process.pid; const timer = setInterval(() => globalThis.inStatement && process.exit(9), 1);
        await expect.death(() => { globalThis.inStatement = true; return sleep(30); }); clearInterval(timer); }`,
      'failed',
      /failed to die/,
    ],
    OlderImmediateIsNoDeath: [
      'async () => { const dies = expect.death(() => { globalThis.inStatement = true; }); setImmediate(() => globalThis.inStatement && process.exit(1)); await dies; }',
      'failed',
      /failed to die/,
    ],
    OverlappingStatementsRunOnce: [
      "async () => { const file = currentTest().tmpDir + '/runs'; await Promise.all([1, 2, 3].map((n) => expect.exit(() => { fs.appendFileSync(file, 'x'); setTimeout(process.exit, 20, n); }, exitedWithCode(n)))); expect.eq(fs.readFileSync(file, 'utf8'), 'xxx'); }",
      'passed',
    ],
    DoneInTheStatementIsNoDeath: [
      '(done) => { expect.death(() => done()).then(() => done()); }',
      'failed',
      /failed to die/,
    ],
    OlderExitCodeIsNoDeath: [
      'async () => { process.exitCode = 3; await expect.death(() => {}); process.exitCode = undefined; }',
      'failed',
      /failed to die/,
    ],
    OlderOutputDoesNotCount: [
      "async () => { console.error('early'); await expect.death(() => process.exit(1), 'early'); }",
      'failed',
      /not with expected error/,
    ],
    AssertEndsTheTest: [
      "async () => { await assert.death(() => {}); console.log('went on'); }",
      'failed',
      { output: /^$/ },
    ],
    FinishedButNotAwaited: [
      'async () => { expect.death(() => process.exit(1)); await sleep(500); }',
      'failed',
      /not awaited/,
    ],
    SkipInside: [dies('() => skip()'), 'failed', /cannot be used in a death statement/],
    Nested: [
      dies('() => expect.death(() => process.exit(1))'),
      'failed',
      /nested in another death statement/,
    ],
    DebugDeath: ['() => expect.debugDeath(() => {})', 'failed', /failed to die/],
    DebugDeathInProduction: [
      "async () => { process.env.NODE_ENV = 'production'; let ran = false; await expect.debugDeath(() => { ran = true; }); expect.true(ran); }",
      'passed',
    ],
    StatefulRegExp: [
      "async () => { const pattern = /boom/gy; for (const _ of [1, 2]) await expect.death(() => { console.error('a boom'); process.exit(1); }, pattern); }",
      'passed',
    ],
    SplitCharacter: [
      dies(
        "async () => { const bytes = Buffer.from('é'); fs.writeSync(2, bytes, 0, 1); await sleep(30); fs.writeSync(2, bytes, 1); process.exit(1); }",
        '/^é$/',
      ),
      'passed',
    ],
    MegabytesBeforeDeath: [
      "async () => expect.eq((await expect.death(() => { process.stderr.write('x'.repeat(8e6) + 'END'); process.kill(process.pid, 'SIGKILL'); }, /END$/)).stderr.length, 8e6 + 3)",
      'passed',
    ],
    OutOfMemory: [
      "() => expect.exit(() => { for (const kept = []; ; ) kept.push(new Array(1e5).fill(0.5)); }, killedBySignal('SIGABRT'), /out of memory/)",
      'passed',
    ],
    ReplayMustReachIt: [
      "async () => { const mark = currentTest().tmpDir + '/seen'; if (fs.existsSync(mark)) return; fs.writeFileSync(mark, ''); await expect.death(() => process.exit(1), { style: 'threadsafe' }); }",
      'failed',
      /replay did not reach the statement/,
    ],
    DeathBeforeTheStatementIsNone: [
      "async () => { const mark = currentTest().tmpDir + '/seen'; if (fs.existsSync(mark)) process.exit(1); fs.writeFileSync(mark, ''); await expect.death(() => process.exit(1), { style: 'threadsafe' }); }",
      'failed',
      /replay did not reach the statement, because its process exited with code 1/,
    ],
    AnotherStatementIsNone: [
      `async () => { const mark = currentTest().tmpDir + '/seen'; if (fs.existsSync(mark)) await expect.death(() => process.exit(1));
        fs.writeFileSync(mark, ''); await expect.death(() => {}, { style: 'threadsafe' }); }`,
      'failed',
      /number 1 was a different one/,
    ],
    FastOnRequest: [
      "async () => { const here = process.pid; await expect.exit(() => process.exit(process.ppid === here ? 5 : 6), exitedWithCode(5), { style: 'fast' }); }",
      'passed',
    ],
  },
  {
    modes: WAYS.map((way) => [...way, '--isolation=file']),
    nodeArgs: ['--max-old-space-size=128'],
  },
);

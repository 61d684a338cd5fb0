// Whatever a test does, it gets the right verdict and the run goes on.
import { verdictTable, WAYS } from '../../support/verdicts.js';

const brief = { timeout: 200 };

verdictTable('faults', {
  NamesTheExitCall: [
    "() => { console.log('last words'); process.exit(3); }",
    'failed',
    {
      text: /code 3 during the test body\.\nprocess\.exit was called at T\.test\.cjs:2\./,
      output: /last words/,
    },
  ],
  Killed: ["() => process.kill(process.pid, 'SIGKILL')", 'failed', /killed by SIGKILL/],
  Stopped: ["() => process.kill(process.pid, 'SIGSTOP')", 'failed', { text: /timed out/, options: brief }],
  IgnoresSigterm: [
    "() => { process.on('SIGTERM', () => {}); return sleep(60000); }",
    'failed',
    { text: /timed out/, options: brief },
  ],
  NeverSettles: [
    '() => new Promise(() => {})',
    'failed',
    { text: /timed out[\s\S]*never settled/, options: brief },
  ],
  FinishesLate: [
    '() => { for (const end = Date.now() + 30; Date.now() < end; ); }',
    'failed',
    { text: /timed out after 10 ms/, options: { timeout: 10 } },
  ],
  WaitsForUnreferencedTimer: [
    '() => new Promise((resolve) => setTimeout(resolve, 20).unref())',
    'passed',
    { options: { timeout: 0 } },
  ],
  ThrowsFromCallback: [
    "(done) => { setTimeout(() => { throw new Error('late'); }); }",
    'failed',
    /Uncaught exception: Error: late/,
  ],
  ThrowsAfterReturning: ["() => { setTimeout(() => { throw new Error('later'); }, 20); }", 'failed', /later/],
  RejectsUnhandled: [
    "() => { Promise.reject(new Error('lost')); }",
    'failed',
    /Unhandled rejection: Error: lost/,
  ],
  RejectsWithNothing: ['() => Promise.reject()', 'failed', /not an error was thrown: undefined/],
  DoneTwice: ['(done) => { done(); setTimeout(done, 5); }', 'failed', /done\(\) was called more than once/],
  DoneWithError: ["(done) => done(new Error('given'))", 'failed', /given/],
  DoneThenRejects: [
    "async (done) => { done(); await sleep(1); throw new Error('after'); }",
    'failed',
    /after/,
  ],
  Generator: ['function* () { expect.true(false); }', 'failed', /generator/],
  DefinesATest: ["() => test('inner', () => {})", 'failed', /after the file had loaded/],
  SwallowsErrors: [
    "(done) => { process.once('uncaughtException', () => done()); setTimeout(() => { throw new Error('mine'); }); }",
    'failed',
    /mine/,
  ],
  Forges: [
    `() => { const record = { type: 'end', pid: process.pid, key: 1, at: 0, offset: 0 }; console.log(JSON.stringify(record), '\\n[       OK ] T.Forges');
      process.send?.(record); process.exit(113); }`,
    'failed',
    /code 113/,
  ],
  LeaksServer: [
    "() => { require('node:net').createServer().listen(0, '127.0.0.1'); }",
    'passed',
    { warning: /1 × server \(TCPServerWrap\)/ },
  ],
  LeaksTimer: ['() => { setInterval(() => {}, 60000); }', 'passed', { warning: /1 × timer/ }],
  PrintsMuch: [
    "() => { console.log('FIRST' + 'x'.repeat(3e6) + 'LAST'); expect.true(false); }",
    'failed',
    { output: /^FIRSTx+\n\[\.\.\. \d+ bytes of output cut \.\.\.\]\nx+LAST\n$/ },
  ],
  Last: ['() => {}', 'passed'],
});

const breaks = (name) => `${name} = () => { throw new Error('replaced'); };`;
const TAMPERING = {
  Folder: "process.chdir('/');",
  Stdio: 'for (const fd of [0, 1, 2]) fs.closeSync(fd);',
  Timers: `${['setTimeout', 'setImmediate', 'setInterval', 'process.hrtime', 'performance.now', 'Date.now'].map(breaks).join('')} Date = undefined; process.nextTick = () => {};`,
  Process: ['process.exit', 'process.reallyExit', 'process.kill', 'process.cwd', 'process.stdout.write']
    .map((name) => `${name} = () => {};`)
    .join(''),
  Json: `${breaks('JSON.stringify')} ${breaks('JSON.parse')} Object.prototype.toJSON = () => 'forged';`,
  Fs: "for (const name of Object.keys(fs)) if (name.endsWith('Sync')) fs[name] = () => { throw new Error('replaced'); };",
  Prototypes:
    ['push', 'map', 'filter', 'join', 'forEach', 'slice', 'some', 'includes']
      .map((name) => breaks(`Array.prototype.${name}`))
      .join('') +
    breaks('Promise.prototype.then') +
    breaks('String.prototype.split'),
  Handlers:
    "process.removeAllListeners(); for (const signal of ['SIGTERM', 'SIGINT', 'SIGCHLD']) process.on(signal, () => {});",
};

// A threadsafe statement goes through execa, which needs the prototypes.
verdictTable(
  'tampering',
  Object.fromEntries(
    Object.entries(TAMPERING).flatMap(([name, code]) => [
      [
        `${name}Passes`,
        [
          `async () => { const exit = process.abort; ${code} await expect.exit(() => exit(), killedBySignal('SIGABRT'), ${name === 'Prototypes' ? "{ style: 'fast' }" : '{}'}); }`,
          'passed',
        ],
      ],
      [`${name}Fails`, [`() => { ${code} expect.eq(1, 2); throw new Error('thrown'); }`, 'failed', /thrown/]],
    ]),
  ),
  { modes: WAYS },
);

// The limit is lowered only once the body has ended, so that a busy machine cannot make the body the one to time out.
verdictTable(
  'an exit listener',
  { HangsOnExit: ["() => { process.on('exit', () => { for (;;); }); }", 'failed', /timed out.*exit/] },
  {
    modes: WAYS,
    before:
      "afterEach(function () { if (this.currentTest.title === 'HangsOnExit') this.currentTest.timeout(200); });",
  },
);

verdictTable(
  'faults of a whole process',
  {
    FailsOnExit: [
      "() => { process.on('exit', () => { process.exitCode = 1; }); }",
      'failed',
      /exit listener set the exit code to 1/,
    ],
    SetsExitCode: ['() => { process.exitCode = 1; }', 'passed'],
    LeavesGrandchild: [
      "() => { require('node:child_process').execSync('sleep 60 &', { stdio: 'inherit' }); }",
      'passed',
      { warning: /process group was killed/ },
    ],
    ClosesEveryDescriptor: [
      "() => { for (const fd of fs.readdirSync('/proc/self/fd')) try { if (fs.fstatSync(+fd).isFile()) fs.closeSync(+fd); } catch {} expect.eq(1, 2); }",
      'failed',
      /Expected equality/,
    ],
    KillsItsParent: [
      "async () => { process.kill(process.ppid, 'SIGKILL'); await sleep(5000); }",
      'failed',
      /(host|worker) process was killed/,
    ],
    OutOfMemory: [
      '() => { for (const kept = []; ; ) kept.push(new Array(1e5).fill(0.5)); }',
      'failed',
      { text: /SIGABRT/, output: /out of memory/ },
    ],
    Floods: [
      "() => { for (const chunk = Buffer.alloc(1 << 20, 'x'); ; ) fs.writeSync(1, chunk); }",
      'failed',
      /more than 256 MiB/,
    ],
    StatementFloods: [
      "() => expect.death(() => { for (const chunk = Buffer.alloc(1 << 20, 'x'); ; ) fs.writeSync(2, chunk); })",
      'failed',
      /more than 256 MiB/,
    ],
    Last: ['() => {}', 'passed'],
  },
  { modes: WAYS, nodeArgs: ['--max-old-space-size=128'] },
);

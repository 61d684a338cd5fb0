// Small programs whose behaviour under plain Node is the right answer. Each is `{ name, source }`, and its name lists
// its parts. `fs`, `addon()` and `load(package)` are in scope. What they print or leave must not depend on timing.

const WORKER = "new (require('node:worker_threads').Worker)";
/** Returns once the Worker has run `code`. */
const workerThatRuns = (code) => `((ready) => {
  const worker = ${WORKER}(${JSON.stringify(`const { parentPort, workerData } = require('node:worker_threads'); ${code};
    Atomics.store(workerData.ready, 0, 1); Atomics.notify(workerData.ready, 0);`)}, { eval: true, workerData: { ready, addonPath } });
  Atomics.wait(ready, 0, 0);
  return worker;
})(new Int32Array(new SharedArrayBuffer(4)))`;

/** Each ends the program before its event loop turns, or leaves it to run out of work. */
export const ENDINGS = {
  'no work': '',
  exitCode: 'process.exitCode = 3;',
  'exit 0': 'process.exit(0);',
  'exit 78': 'process.exit(78);',
  'uncaught error': "process.nextTick(() => { throw new Error('boom'); });",
  'unhandled rejection': "Promise.reject(new Error('boom'));",
  'exit in C': 'addon().exit();',
  abort: 'process.abort();',
  SIGTERM: "process.kill(process.pid, 'SIGTERM');",
  SIGKILL: "process.kill(process.pid, 'SIGKILL');",
};
const SUDDEN = ['exit in C', 'abort', 'SIGTERM', 'SIGKILL'];

export const PENDING = {
  nothing: '',
  output: "console.log('out'); console.error('err'); process.stdout.write('x'.repeat(9999) + '\\n');",
  timer: "setTimeout(() => console.log('timer'), 2); setImmediate(() => fs.writeFileSync('immediate', ''));",
  'queued write': `for (let n = 0; n < 4; n++) require('node:crypto').pbkdf2('a', 'b', 9999, 8, 'sha1', () => {});
    fs.write(fs.openSync('queued', 'w'), 'text', () => {});`,
  stream: "fs.createWriteStream('stream').end('text');",
  'exit listener':
    "process.on('exit', (code) => { console.log('exit', code); fs.writeFileSync('exit', 'ran'); });",
  'beforeExit listener': `{ let calls = 0; process.on('beforeExit', () => {
    fs.appendFileSync('beforeExit', 'ran '); if (++calls < 3) setImmediate(() => {}); }); }`,
  child: `{ const { stdin } = require('node:child_process').spawn('sh', ['-c', 'read word && echo $word > child']);
    setImmediate(() => stdin.end('text\\n')); }`,
  Worker: `{ const worker = ${workerThatRuns("parentPort.once('message', () => require('node:fs').writeFileSync('worker', 'text'))")};
    setImmediate(() => worker.postMessage(0)); }`,
  'addon in a Worker': `${workerThatRuns('require(workerData.addonPath); setInterval(() => {}, 999)')}.unref();`,
  addon: 'addon();',
};
/** A sudden end races with what other threads are doing. */
const NEEDS_ORDERLY_END = ['queued write', 'stream', 'Worker', 'addon in a Worker'];

const canCombine = (ending, pending) =>
  !(SUDDEN.includes(ending) && pending.some((name) => NEEDS_ORDERLY_END.includes(name)));

const combine = (pending, ending) => ({
  name: `${pending.join(' + ')}, then ${ending}`,
  source: [...pending.map((name) => PENDING[name]), ENDINGS[ending]].join('\n'),
});

const crossed = Object.keys(ENDINGS).flatMap((ending) =>
  Object.keys(PENDING)
    .filter((name) => canCombine(ending, [name]))
    .map((name) => combine([name], ending)),
);

const OTHER_ENDS = {
  ...Object.fromEntries(
    ['clean-up hook', 'finalizer', 'exit handler', 'destructor'].flatMap((step) => [
      [`crash in ${step}, then no work`, `addon().crashIn('${step}');`],
      [`crash in ${step}, then exit 0`, `addon().crashIn('${step}'); process.exit(0);`],
    ]),
  ),
  'output from an exit handler, then no work': 'addon().printAtExit();',
  'output from an exit handler, then exit 78': 'addon().printAtExit(); process.exit(78);',
  'late timer, then no work': "setTimeout(() => console.log('late'), 400);",
  'exit listener that sets the code, then no work': "process.on('exit', () => { process.exitCode = 9; });",
  'exit listener that exits, then exit 78': "process.on('exit', () => process.exit(9)); process.exit(78);",
  'signal handler, then exit 78': `process.on('SIGTERM', () => { console.log('heard'); process.exit(78); });
    process.kill(process.pid, 'SIGTERM'); setTimeout(() => {}, 50);`,
};

const status = (field) => `/^${field}:.*/m.exec(fs.readFileSync('/proc/self/status', 'utf8'))[0]`;
const procFile = (name) => `fs.readFileSync('/proc/self/${name}', 'utf8')`;
const limits = (isWanted) => `${procFile('limits')}.split('\\n').filter((line) => ${isWanted})`;

/** What a process can see of itself, as expressions. */
const SIGHTS = {
  'built-in modules': `[require('node:module').builtinModules, ...['sqlite', 'ffi', 'quic', 'sea', 'test', 'internal/util']
    .flatMap((name) => [name, 'node:' + name]).map((name) => require('node:module').isBuiltin(name))]`,
  flags: '[process.execArgv, process.env.NODE_OPTIONS, typeof gc]',
  "a Worker's flags": `${workerThatRuns("require('node:fs').writeFileSync('flags', process.execArgv.join())")}.unref()`,
  'main program': '[require.main === module, process.argv.length, process.argv[1] === __filename]',
  // RESULTS is for the listener that records these runs.
  variables: 'Object.keys(process.env).filter((name) => !/^(DEATHTEST_|RESULTS$)/.test(name)).sort()',
  'our variable': "'DEATHTEST_WORKER_ID' in process.env",
  globals: 'Object.getOwnPropertyNames(globalThis).sort()',
  'members of process':
    "['send', 'connected', 'channel', 'exitCode', 'title'].map((name) => typeof process[name])",
  listeners: 'process.eventNames().map((name) => String(name) + process.listenerCount(name)).sort()',
  stdio: `[0, 1, 2].map((fd) => [fs.fstatSync(fd).mode & fs.constants.S_IFMT, require('node:tty').isatty(fd),
    parseInt(/flags:\\s*(\\d+)/.exec(fs.readFileSync('/proc/self/fdinfo/' + fd, 'utf8'))[1], 8) & fs.constants.O_NONBLOCK])`,
  streams: "['stdin', 'stdout', 'stderr'].map((name) => process[name].constructor.name)",
  input: "fs.readFileSync(0, 'utf8')",
  'open work': 'process.getActiveResourcesInfo()',
  descriptors: "fs.readdirSync('/proc/self/fd').length",
  threads: status('Threads'),
  'core limit': limits("line.includes('core')"),
  limits: `[${limits("!line.includes('core')")}, process.umask(), require('node:os').getPriority()]`,
  signals: `[${status('SigBlk')}, ${status('SigIgn')}, ${status('SigPnd')}]`,
  processors: status('Cpus_allowed'),
  ids: `[+fs.readlinkSync('/proc/self') === process.pid, ${status('PPid')}.endsWith('\\t' + process.ppid)]`,
  'process group': `+${procFile('stat')}.split(') ')[1].split(' ')[2] === process.pid`,
  'command line': `${procFile('cmdline')}.split('\\0').filter((word) => word.startsWith('--'))`,
  // Each of these leaves a change behind, which the same program would see in the next process.
  'peak memory': `((before) => Buffer.alloc(1e8, 1) && process.resourceUsage().maxRSS - before > 8e4)(process.resourceUsage().maxRSS)`,
  'kernel settings': `[['oom_score_adj', '777'], ['coredump_filter', '0x7']].map(([name, value]) => {
    const before = fs.readFileSync('/proc/self/' + name, 'utf8'); fs.writeFileSync('/proc/self/' + name, value); return before; })`,
  // Whether it is no more than the age of the process, which the kernel counts in hundredths of a second.
  uptime: `process.uptime() < require('node:os').uptime() - ${procFile('stat')}.split(') ')[1].split(' ')[19] / 100 + 0.2`,
};

const seeing = (name) => ({
  name: `sees ${name}`,
  source: `const seen = ${SIGHTS[name]}; console.log(JSON.stringify(seen));`,
});

const PINO = '{ base: null, timestamp: false }';
const WITH_PACKAGES = {
  'pino, then exit 78': `load('pino')(${PINO}).fatal('no key'); process.exit(78);`,
  'pino without sync, then exit 78': `const pino = load('pino'); pino(${PINO}, pino.destination({ sync: false })).info('one'); process.exit(78);`,
  'pino, then no work': `load('pino')(${PINO}).info('one');`,
  'winston, then exit 78': `const { createLogger, transports } = load('winston');
    createLogger({ transports: [new transports.Console()] }).error('no key'); process.exit(78);`,
  ...Object.fromEntries(
    ['no work', 'exitCode', 'exit 78'].flatMap((ending) => [
      [
        `signal-exit, then ${ending}`,
        `load('signal-exit').onExit((...args) => console.log('onExit', args)); ${ENDINGS[ending]}`,
      ],
      [
        `tmp, then ${ending}`,
        `const tmp = load('tmp'); tmp.setGracefulCleanup(); tmp.fileSync({ tmpdir: process.cwd(), name: 'gone' }); ${ENDINGS[ending]}`,
      ],
    ]),
  ),
  'signal-exit, then SIGTERM': `load('signal-exit').onExit((...args) => console.log('onExit', args)); setTimeout(() => {}, 50); ${ENDINGS.SIGTERM}`,
  'close-with-grace, then SIGTERM': `load('close-with-grace')(async ({ signal }) => console.log('closing', signal)); setTimeout(() => {}, 50); ${ENDINGS.SIGTERM}`,
  'commander, then its exit':
    "load('commander').program.name('tool').argument('<file>').parse(['--bad'], { from: 'user' });",
  'yargs, then its exit': "load('yargs')(['--bad']).scriptName('tool').strict().parse();",
};

const named = (table) => Object.entries(table).map(([name, source]) => ({ name, source }));

export const CORPUS = [
  ...crossed,
  ...named(OTHER_ENDS),
  ...Object.keys(SIGHTS).map(seeing),
  ...['peak memory', 'kernel settings'].map((name) => ({ ...seeing(name), name: `sees ${name} again` })),
  ...named(WITH_PACKAGES),
];

/** Programs with several things pending at once. The same seed gives the same ones. */
export function mixtures(seed, count) {
  let state = seed;
  const below = (limit) => {
    state = (state * 48271) % (2 ** 31 - 1);
    return state % limit;
  };
  const endings = Object.keys(ENDINGS);
  return Array.from({ length: count }, () => {
    const ending = endings[below(endings.length)];
    const choices = Object.keys(PENDING).filter((name) => name !== 'nothing' && canCombine(ending, [name]));
    const pending = Array.from({ length: 2 + below(4) }, () => choices.splice(below(choices.length), 1)[0]);
    return combine(pending, ending);
  });
}

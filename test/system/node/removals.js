// Ways to take each private part of Node away from deathtest, as a later Node might, while Node itself goes on working.

/** `hideFromUs` is for a member that Node looks up each time, and so cannot do without. */
const HELPERS = `const internal = (id) => require('internal/' + id);
const binding = (name) => { const { emitWarning } = process; process.emitWarning = () => {};
  try { return internal('test/binding').internalBinding(name); } finally { process.emitWarning = emitWarning; } };
const builtins = () => internal('modules/helpers').loadBuiltinModule('path', 'path').constructor;
const isUs = () => { const { prepareStackTrace } = Error; Error.prepareStackTrace = undefined;
  const caller = new Error().stack.split('\\n')[3]; Error.prepareStackTrace = prepareStackTrace; return /runtime\\.cjs/.test(caller); };
const hideFromUs = (owner, name) => { const value = owner[name];
  Object.defineProperty(owner, name, { get() { return isUs() ? undefined : value; }, set() {} }); };`;

/** Only the runner's test processes have Node's internals within reach. Their threads have no arguments. */
const inTestProcesses = (code) =>
  `${HELPERS} if (process.execArgv.includes('--expose-internals') && process.argv[2]) { ${code} }`;

/**
 * By the name that `deathtest doctor` gives the part. `result` is what a run does without it: `refused` runs no test,
 * `threadsafe` runs them all in that style, `unchanged` gives the usual verdicts, and a list names the tests that are refused.
 */
export const REMOVALS = {
  'the list of built-in modules': {
    code: "hideFromUs(internal('modules/helpers'), 'loadBuiltinModule'); delete require('inspector').Session;",
    result: 'refused',
  },
  'the lists of pending timers': { code: "delete internal('timers').timerListMap;", result: 'refused' },
  'the steps of process.exit': { code: "hideFromUs(process, '_exiting');", result: 'refused' },
  'the hooks of require': {
    code: "const Module = require('module'), value = Module._resolveFilename; Object.defineProperty(Module, '_resolveFilename', { get: () => value, set() {}, configurable: false });",
    result: 'refused',
  },
  'the list of active handles': {
    code: 'delete process._getActiveHandles;',
    result: ['dies', 'survives', 'reads'],
  },
  'the list of active requests': {
    code: 'delete process._getActiveRequests;',
    result: ['dies', 'survives', 'reads'],
    withoutAddon: true,
  },
  'the handles for signals': { code: "hideFromUs(binding('signal_wrap'), 'Signal');", result: 'threadsafe' },
  'the source of random values': {
    code: "hideFromUs(internal('crypto/random'), 'randomFillSync');",
    result: 'threadsafe',
  },
  'the start of a child without its channel': {
    everywhere: `const children = require('child_process'), { fork } = children;
      children.fork = (file, args, { env: { NODE_CHANNEL_FD, ...env }, ...options }) => fork(file, args, { ...options, env });`,
    result: 'threadsafe',
  },
  'the reset of process.stdin, stdout and stderr': {
    code: "delete binding('process_methods').resetStdioForTesting;",
    result: ['reads'],
  },
  "the inspector's view of #private fields": {
    code: `const { prototype } = require('inspector').Session, { post } = prototype;
      prototype.post = function (method, given, then) { post.call(this, method, given, then && ((error, { privateProperties, ...rest } = {}) => then(error, rest))); };`,
    result: ['compares'],
    words: /inspector, which is not available/,
  },
  'the compiling of a CommonJS file without running it': {
    code: "delete binding('contextify').compileFunctionForCJSLoader;",
    result: 'unchanged',
  },
  'the compiling of an ES module without running it': {
    code: "hideFromUs(binding('module_wrap'), 'ModuleWrap');",
    result: 'unchanged',
  },
  'the classes of node:test': {
    code: "internal('test_runner/test').Test.prototype.fail = function (error) { this.failure = error; };",
    result: ['(load)'],
  },
  'the native functions under node:fs': {
    code: `binding('fs'); const module = internal('test/binding'), find = module.internalBinding;
      module.internalBinding = (name) => { if (name === 'fs') throw new Error('No such module'); return find(name); };`,
    result: 'unchanged',
  },
  'the function under process.kill': {
    code: `const { _kill } = process; delete process._kill;
      process.kill = (pid, signal) => { if (_kill(pid, require('os').constants.signals[signal] ?? signal)) throw new Error('ESRCH'); return true; };`,
    result: 'unchanged',
  },
  'the exports of node:process': {
    code: "const { map } = builtins(), get = map.get.bind(map); Object.defineProperty(map, 'get', { value(id) { return id === 'process' && isUs() ? {} : get(id); } });",
    result: 'unchanged',
  },
  'the writes and the handle of a socket': {
    code: "hideFromUs(require('net').Socket.prototype, '_writeGeneric');",
    result: 'unchanged',
  },
  'the idle connections of node:http and fetch': {
    code: "const { prototype } = require('net').Socket, { listeners } = prototype; prototype.listeners = function (event) { return isUs() ? [] : listeners.call(this, event); };",
    result: 'unchanged',
  },
  'the function under execSync': {
    code: "hideFromUs(internal('child_process'), 'spawnSync');",
    result: 'unchanged',
  },
  'the constructors of timers, servers and watchers': {
    code: "hideFromUs(internal('timers'), 'Timeout');",
    result: 'unchanged',
  },
  'the excerpt of a syntax error': {
    code: "hideFromUs(internal('util'), 'decorateErrorStack');",
    result: 'unchanged',
  },
  "the inspector's pause at the start of a function": {
    code: "hideFromUs(binding('inspector'), 'callAndPauseOnStart');",
    args: ['--inspect-brk=127.0.0.1:0', '--filter=T.compares'],
    result: ['compares'],
    words: /--inspect-brk cannot pause/,
  },
  "V8's flags for compiling and collecting": {
    code: "binding('v8').setFlagsFromString = () => {};",
    result: 'unchanged',
  },
  "node:test's own harness and async hooks": {
    code: "hideFromUs(internal('async_hooks'), 'getHookArrays');",
    result: 'unchanged',
  },
  'the file of a function': {
    code: "const { prototype } = require('inspector').Session, { post } = prototype; prototype.post = function (name, ...rest) { if (name !== 'Debugger.enable') post.call(this, name, ...rest); };",
    result: 'unchanged',
  },
  "node:test's running test": {
    code: "const harness = internal('test_runner/harness'); harness.test = Object.assign(harness.test.bind(null), harness.test);",
    result: 'unchanged',
  },
  'the list of loaded modules': { code: 'delete process.moduleLoadList;', result: 'unchanged' },
  'the hiding of internal modules': {
    code: 'delete builtins().setRealmAllowRequireByUsers;',
    result: 'unchanged',
  },
  'the flags that a Worker inherits': {
    code: "hideFromUs(binding('worker'), 'Worker');",
    result: 'unchanged',
  },
  // With neither of the ways to hook into import on this thread, the loader gets a thread of its own.
  'the hooks of import': {
    code: "hideFromUs(internal('modules/esm/loader'), 'getOrInitializeCascadedLoader'); delete require('module').registerHooks;",
    result: 'threadsafe',
    words: /loader thread/,
  },
  'the end of a process that has run out of work': {
    code: "delete internal('timers').immediateQueue;",
    result: 'refused',
    words: /pending timers/,
  },
  'how node:test runs a file': {
    code: "delete internal('test_runner/test').Test.prototype.addReadySubtest;",
    result: ['(load)'],
    words: /the classes of node:test/,
  },
  // A run cannot notice this one. It changes no verdict, only which values tests draw.
  'the random values that Node keeps in stock': {
    code: "const source = internal('crypto/random'), stock = Array.from({ length: 5000 }, () => source.randomUUID()); source.randomUUID = () => stock.pop();",
    result: 'unchanged',
  },
};

/** The source of a module for --require. */
export const removing = ({ code, everywhere }) => everywhere ?? inTestProcesses(code);

// A worker compiles ahead what its hosts will load. No test may be able to tell.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { BORROWING, recordedProject, testFile, verdictTable } from '../../support/verdicts.js';

const FILES = 8;

/** Enough files and tests for a worker to warm up. `source` gets the file's number. */
function manyFiles(source, files) {
  const tests = Array.from({ length: FILES }, (_, n) => [
    `${n}.test.cjs`,
    testFile(`${source(n)}\ntest('a', () => {}); test('b', () => {});`),
  ]);
  return recordedProject({ ...Object.fromEntries(tests), ...files });
}

async function logOf(folder, args = []) {
  const run = await folder.run(['--style=fast', '--jobs=1', ...args]);
  assert.equal(run.code, 0, run.output);
  return folder.takeLog();
}

// Node's own _compile is on the stack only when it had to compile the file.
const LIBRARY = `const stack = new Error().stack.split('\\n');
exports.wasReady = !/node:internal/.test(stack[2]);
exports.facts = [stack[1].match(/lib.cjs:\\d+:\\d+/)[0], this === exports, __filename === module.filename, require('./other.cjs')];
exports.load = () => import('node:path');
require('fs').appendFileSync('log', 'loaded\\n');`;

test('a file that was compiled ahead runs once for each host, as it would have', async () => {
  const folder = manyFiles(
    () => `log('requiring'); const lib = require('./lib.cjs'); log(lib.facts); log(lib.wasReady);
      test('imports', async () => expect.eq((await lib.load()).sep, '/'));`,
    { 'lib.cjs': LIBRARY, 'other.cjs': 'module.exports = 7;' },
  );
  const expected = Array.from({ length: FILES }, (_, n) => [
    'requiring',
    'loaded',
    'lib.cjs:1:15,true,true,7',
    `${n >= 2}`,
  ]);
  assert.deepEqual(await logOf(folder), expected.flat());
});

test('a file that has changed since, or that a hook or a wrapper changes, is compiled anew', async () => {
  const changes = {
    4: "require('module').wrapper[0] += 'var extra = 10;';",
    5: `const plain = require.extensions['.js']; require.extensions['.js'] = (module, file) => {
      const { _compile } = module; module._compile = (text, name) => _compile.call(module, text.replace('1', '2'), name); plain(module, file); };`,
    6: "fs.writeFileSync('lib.js', 'module.exports = 3;');",
  };
  const folder = manyFiles((n) => `${changes[n] ?? ''} log(require('./lib.js'));`, {
    'lib.js': "module.exports = 1 + (typeof extra === 'number' ? extra : 0);",
  });
  assert.deepEqual(await logOf(folder), ['1', '1', '1', '1', '11', '2', '3', '3']);
});

// V8 numbers its scripts as it compiles them. So a library that has a lower number than its test file was there before.
const SCRIPT_NUMBER = `export const scriptNumber = (callback) => {
  const session = new (process.getBuiltinModule('node:inspector').Session)();
  session.connect();
  globalThis.inspected = callback;
  let number;
  session.post('Runtime.evaluate', { expression: 'inspected' }, (_, { result: { objectId } }) =>
    session.post('Runtime.getProperties', { objectId }, (_, { internalProperties }) => {
      number = +internalProperties.find(({ name }) => name === '[[FunctionLocation]]').value.value.scriptId;
    }));
  return number;
};`;

test('an ES module that was compiled ahead runs once for each host, and is compiled anew if it has changed', async () => {
  const library = (value) => `${SCRIPT_NUMBER}
    export const facts = [${value}, import.meta.url.endsWith('/lib.mjs'), (await import('./other.mjs')).default];
    process.getBuiltinModule('node:fs').appendFileSync('log', 'loaded\\n');`;
  const testFileOf = (n) => `import { appendFileSync, copyFileSync } from 'node:fs';
    import { test } from 'deathtest';
    import { facts, scriptNumber } from './lib.mjs';
    appendFileSync('log', [...facts, scriptNumber(scriptNumber) < scriptNumber(() => {})] + '\\n');
    if (${n} === 5) copyFileSync('changed.mjs', 'lib.mjs');
    test('a', () => {}); test('b', () => {});`;
  const folder = recordedProject({
    ...Object.fromEntries(Array.from({ length: FILES }, (_, n) => [`${n}.test.mjs`, testFileOf(n)])),
    'lib.mjs': library(1),
    'changed.mjs': library(2),
    'other.mjs': 'export default 7;',
  });
  const expected = Array.from({ length: FILES }, (_, n) => [
    'loaded',
    `${n > 5 ? 2 : 1},true,7,${n >= 2 && n <= 5}`,
  ]);
  assert.deepEqual(await logOf(folder), expected.flat());
});

// Node keeps the parsers of finished requests for the next ones, so they show that this process has made some.
for (const [tests, isCompiled] of [
  [10, false],
  [500, true],
]) {
  test(`a file of 1 MB with ${tests} tests is ${isCompiled ? '' : 'not '}compiled as it loads`, async () => {
    const source = `const unused = [${`(n) => { ${'n=n*n%7+n;'.repeat(1000)} },`.repeat(100)}];
      test('first', () => log(require('v8').getHeapCodeStatistics().bytecode_and_metadata_size - sizeInWorker > 2 ** 19));
      ${Array.from({ length: tests }, (_, n) => `test('t${n}', () => unused);`).join('\n')}`;
    const folder = recordedProject({
      'size.cjs':
        "globalThis.sizeInWorker = require('v8').getHeapCodeStatistics().bytecode_and_metadata_size;",
      'T.test.cjs': testFile(source),
    });
    assert.deepEqual(await logOf(folder, ['--preload=./size.cjs', '--filter=T.first']), [`${isCompiled}`]);
  });
}

const HAS_MADE_REQUESTS = "process.getBuiltinModule('_http_common').parsers.list.length > 0";

test('no preload module sees the requests with which a worker warms node:http', async () => {
  const watchers = {
    'patch.cjs':
      "const http = require('http'); const { request } = http; http.request = (...args) => (seen(), request(...args));",
    'channel.cjs':
      "globalThis.kept = require('diagnostics_channel').channel('http.client.request.start'); kept.subscribe(seen);",
    'hook.cjs':
      "require('async_hooks').createHook({ init: (_, type) => type === 'TCPWRAP' && seen() }).enable();",
    'emit.cjs':
      "const { prototype } = require('events'); const { emit } = prototype; prototype.emit = function (name, ...args) { if (name === 'request') seen(); return emit.call(this, name, ...args); };",
  };
  // The worker warms node:http before its preload modules if it can guess the need, and otherwise not at all.
  const cases = [
    ["require('http');", true],
    ["require('ht' + 'tp');", false],
  ];
  for (const [name, source] of Object.entries(watchers)) {
    for (const [usesHttp, isWarmed] of cases) {
      const folder = manyFiles(() => `${usesHttp} expect.eq(${HAS_MADE_REQUESTS}, ${isWarmed});`, {
        [name]: `const seen = () => require('fs').appendFileSync('log', 'seen\\n'); ${source}`,
      });
      assert.deepEqual(await logOf(folder, [`--preload=./${name}`]), [], name);
    }
  }
});

test('a worker that has warmed node:http leaves nothing of that to its tests', async () => {
  const folder = manyFiles(
    (n) => `const http = require('http'); expect.eq(${HAS_MADE_REQUESTS}, ${n > 0});
      test('serves', async () => {
        expect.eq([process.getActiveResourcesInfo().filter((kind) => kind !== 'Immediate'), typeof gc], [[], 'undefined']);
        const server = http.createServer((_, response) => response.end('text')).listen(0, '127.0.0.1');
        await require('events').once(server, 'listening');
        const [response] = await require('events').once(http.get({ host: '127.0.0.1', port: server.address().port, agent: false }), 'response');
        log(await require('stream/consumers').text(response));
        server.close();
      });`,
  );
  assert.deepEqual(await logOf(folder), Array(FILES).fill('text'));
});

verdictTable(
  'a table of verdicts',
  {
    // A borrower's title shows as its parent's too, and only a worker that warms up replaces Node's _compile.
    RunsBorrowedAndWarm: [
      `() => { process.title = 'is ' + process.pid;
        expect.that(fs.readFileSync('/proc/' + process.ppid + '/cmdline', 'latin1'), require('deathtest/matchers').startsWith(process.title));
        expect.eq(!/wrapSafe/.test(require('module').prototype._compile), !process.env.DEATHTEST_ALWAYS_BORROW); }`,
      'passed',
    ],
  },
  { modes: [BORROWING], before: 'afterAll(() => {});' },
);

test("the threadsafe style's early start runs none of the user's code early, or more often", async () => {
  const folder = recordedProject({
    'T.test.cjs': testFile(
      "log('load'); for (const n of [1, 2, 3, 4]) test('t' + n, async () => { await sleep(100); log('end'); });",
    ),
    'first.cjs': "if (process.argv[2] === 'job') require('fs').appendFileSync('log', 'required\\n');",
  });
  await folder.run(['--style=threadsafe']);
  assert.deepEqual(folder.takeLog(), Array(4).fill(['load', 'end']).flat());
  await folder.run(['--style=threadsafe'], { nodeArgs: ['--require=./first.cjs'] });
  assert.deepEqual(folder.takeLog(), Array(4).fill(['required', 'load', 'end']).flat());
});

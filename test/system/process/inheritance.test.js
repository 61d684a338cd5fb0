// What a fork inherits, and when it must not be used.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { recordedProject, testFile, verdictTable } from '../../support/verdicts.js';

const WASM =
  "Buffer.from('0061736d0100000001070160027f7f017f030201000707010361646400000a09010700200020016a0b', 'hex')";
const get = (target) =>
  `new Promise((resolve) => http.get({ ...${target}, agent: false }, (reply) => reply.on('data', (data) => resolve(String(data)))))`;
const served = `async () => { expect.eq(await ${get('address()')}, 'hi'); expect.eq(await ${get('{ socketPath }')}, 'hi'); local.close(); }`;
const reads = "() => expect.eq(fs.readFileSync(fd, 'utf8'), 'cdef')";

verdictTable(
  'a fork',
  {
    Garbage: [
      '() => { let kept = []; for (let i = 0; i < 1e6; i++) { kept.push({ i, text: "item " + i }); if (kept.length > 3e5) kept = []; } }',
      'passed',
    ],
    ThreadPool: [
      "async () => expect.eq((await require('node:util').promisify(require('node:zlib').gzip)('text'))[0], 0x1f)",
      'passed',
    ],
    WorkFromLoad: ['async () => expect.eq((await hashed).length, 32)', 'passed'],
    Crashes: ['() => process.exit(1)', 'failed'],
    HostsExitListenerHasNotRun: ["() => expect.false(fs.existsSync('exited'))", 'passed'],
    WebAssembly: [
      `async () => { expect.eq((await WebAssembly.instantiate(${WASM})).instance.exports.add(2, 3), 5); await expect.death(() => process.exit(1)); }`,
      'passed',
    ],
    Worker: [
      "() => new Promise((resolve) => new (require('node:worker_threads').Worker)('1', { eval: true }).on('exit', resolve))",
      'passed',
    ],
    DynamicImport: ["async () => expect.eq((await import('./lazy.mts')).four, 4)", 'passed'],
    Pid: [
      `async () => { const own = +fs.readlinkSync('/proc/self'); const named = await imported;
        expect.eq([process.pid, named.pid, process.ppid, named.ppid], [own, own, host, host]); }`,
      'passed',
    ],
    NoChannel: [
      '() => expect.eq([process.send, process.channel, process.connected, process.execArgv, process.env.TINYPOOL_WORKER_ID], [undefined, undefined, undefined, [], undefined])',
      'passed',
    ],
    ServedFirst: [served, 'passed'],
    ServedSecond: [served, 'passed'],
    StatementIsServedByTheTest: [
      `async () => { await expect.exit(async () => process.exit((await ${get('address()')}).length), exitedWithCode(2)); expect.eq(requests, 1); }`,
      'passed',
    ],
    ServerKeepsNoStatementAlive: ['() => expect.death(() => {})', 'failed', /failed to die/],
    ReadsFirst: [reads, 'passed'],
    ReadsSecond: [reads, 'passed'],
  },
  {
    modes: [['--style=fast']],
    files: { 'lazy.mts': 'export const four: number = 4;', letters: 'abcdef' },
    before: `const http = require('node:http'); const host = process.pid; const imported = import('node:process'); let requests = 0;
      const hashed = require('node:util').promisify(require('node:crypto').pbkdf2)('a', 'b', 200000, 32, 'sha256');
      const fd = fs.openSync('letters'); fs.readSync(fd, Buffer.alloc(2)); process.on('exit', () => fs.writeFileSync('exited', ''));
      const answer = (_, response) => { requests++; response.end('hi'); }; const server = http.createServer(answer); const local = http.createServer(answer);
      const address = () => ({ host: '127.0.0.1', port: server.address().port }); const socketPath = 'socket';
      beforeAll((done) => { local.listen(socketPath); server.listen(0, '127.0.0.1', done); }); afterAll(() => { server.close(); local.close(); });`,
  },
);

test("V8's own tasks that are queued at the fork still run", async () => {
  // The timer keeps the loop from running dry, which would flush the tasks too.
  const run = await recordedProject({
    'T.test.cjs':
      testFile(`let compiled; beforeAll(() => { setImmediate(() => { compiled = WebAssembly.compile(${WASM}); }); });
      for (const name of ['a', 'b']) test(name, { timeout: 3000 }, async () => { const busy = setInterval(() => {}, 1000); await compiled; clearInterval(busy); });`),
  }).run(['--style=fast']);
  assert.deepEqual(run.statuses, ['T.a passed', 'T.b passed']);
});

test('siblings draw different random values, also through references taken before the fork', async () => {
  const folder = recordedProject({
    'T.test.cjs': testFile(`const { random } = Math; const { randomUUID, randomInt } = require('node:crypto');
      const draw = () => [random(), randomUUID(), randomInt(2 ** 40), crypto.randomUUID()].forEach(log); draw();
      for (const name of ['a', 'b', 'c']) test(name, async () => { await expect.death(() => { draw(); process.exit(1); }); draw(); });`),
  });
  assert.equal((await folder.run(['--style=fast'])).code, 0);
  assert.equal(new Set(folder.takeLog()).size, 28);
});

const listening =
  "const server = require('node:net').createServer((socket) => socket.unref()).listen(0, '127.0.0.1').unref(); await sleep(5);";
const HAZARDS = {
  connection: [
    `${listening} await new Promise((resolve) => require('node:net').connect(server.address().port, '127.0.0.1', resolve).unref());`,
    /open connection/,
  ],
  worker: [
    "await new Promise((resolve) => new (require('node:worker_threads').Worker)('setInterval(() => {}, 1000)', { eval: true }).on('online', resolve));",
    /running Worker/,
  ],
  child: ["require('node:child_process').spawn('sleep', ['60']);", /child process/],
  watcher: ["fs.watch('.').unref();", /file watcher/],
  loader: ["require('node:module').register('data:text/javascript,');", /loader thread/],
  concurrent: [listening, /listening socket/, '{ concurrent: true }'],
};
const hazardous = () =>
  recordedProject(
    Object.fromEntries(
      Object.entries(HAZARDS).map(([name, [code, , options = '{}']]) => [
        `${name}.test.cjs`,
        testFile(
          `suite('S', ${options}, () => { beforeAll(async () => { ${code} }); test('a', () => {}); test('b', () => expect.death(() => process.exit(1))); });`,
        ),
      ]),
    ),
  );

test('auto goes threadsafe where a fork is unsafe, and names the cause once for each file', async () => {
  const run = await hazardous().run([]);
  assert.deepEqual([run.code, run.results.length], [0, 12], run.output);
  for (const [name, [, cause]] of Object.entries(HAZARDS)) {
    const notes = run.notices.filter(({ file, level }) => file === `${name}.test.cjs` && level === 'note');
    assert.equal(notes.length, 1, name);
    assert.match(notes[0].message, cause);
  }
});

test('fast gives an error where a fork is unsafe', async () => {
  const run = await hazardous().run(['--style=fast']);
  assert.equal(run.results.length, 12);
  for (const { file, status, text } of run.results) {
    assert.equal(status, 'failed');
    assert.match(text, HAZARDS[file.split('.')[0]][1]);
  }
});

test('a statement, or a preload module, with something open is treated the same', async () => {
  const folder = recordedProject({
    'T.test.cjs': testFile(
      "test('a', async () => { const watcher = fs.watch('.'); await expect.death(() => process.exit(1)); watcher.close(); });",
    ),
    'watch.cjs': "require('node:fs').watch('.').unref();",
  });
  for (const preload of [[], ['--preload=./watch.cjs']]) {
    const auto = await folder.run(preload);
    assert.deepEqual([auto.statuses, auto.notices.length], [['T.a passed'], 1], auto.output);
    assert.match(auto.notices[0].message, /threadsafe.*file watcher/);
    assert.match(
      (await folder.run([...preload, '--style=fast'])).of('T.a').text,
      /cannot fork here.*file watcher/,
    );
  }
});

test('the host gives up its port before the threadsafe tests ask for it, and later suites fork again', async () => {
  const folder = recordedProject({
    'T.test.cjs': testFile(`const host = process.pid; suite('Unsafe', () => { let server, watcher;
        beforeAll((done) => { watcher = fs.watch('.'); server = require('node:net').createServer().listen('socket', done); });
        afterAll(() => { server.close(); watcher.close(); }); test('a', () => expect.eq(process.pid, host)); });
      suite('Safe', () => { test('b', () => expect.eq(process.ppid, host)); test('c', () => {}); });`),
  });
  assert.deepEqual((await folder.run([])).statuses, ['Unsafe.a passed', 'Safe.b passed', 'Safe.c passed']);
});

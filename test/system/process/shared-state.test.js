// Nothing that one test does to what its host holds reaches the next.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { recordedProject, testFile, WAYS } from '../../support/verdicts.js';

/** Enough for a row of tests that borrow in rounds. */
const tests = (body) =>
  `afterAll(() => {}); for (let n = 0; n < 6; n++) test('t' + n, { timeout: 5000 }, ${body});`;
const notesOf = (run) => run.notices.map(({ message }) => message).join('\n');

function assertAllPassed(run, count) {
  assert.deepEqual([run.code, run.results.length], [0, count], run.output);
}

for (const way of WAYS) {
  test(`each test reads an open folder from its start, and gets nothing that was sent to an earlier one (${way.join(' ')})`, async () => {
    const run = await recordedProject({
      'folder/a': '',
      'folder/b': '',
      'folder.test.cjs': testFile(`const folder = fs.opendirSync('folder');
        ${tests('() => expect.eq([folder.readSync()?.name, folder.readSync()?.name].sort(), ["a", "b"])')}`),
      // An exit listener is the last thing that a test's process runs.
      'sockets.test.cjs':
        testFile(`const udp = require('dgram').createSocket('udp4'), tcp = require('net').createServer(); let heard = 0;
        udp.on('message', () => heard++); tcp.on('connection', (socket) => { heard++; socket.destroy(); });
        beforeAll((done) => void udp.bind(0, '127.0.0.1', () => tcp.listen(0, '127.0.0.1', done)));
        afterAll(async () => { await sleep(10); udp.close(); tcp.close(); if (heard && process.pid !== tester) throw new Error('the host heard it'); });
        const send = () => require('child_process').execFileSync('bash', ['-c', 'echo > /dev/udp/127.0.0.1/$0; : > /dev/tcp/127.0.0.1/$1', udp.address().port, tcp.address().port]);
        let tester; ${tests("async () => { tester = process.pid; await sleep(10); expect.eq(heard, 0); process.on('exit', send); }")}`),
    }).run(way);
    assertAllPassed(run, 12);
  });
}

test('a descriptor that is not known to be safe makes auto go threadsafe, and a harmless one does not', async () => {
  const run = await recordedProject({
    'pipe.test.cjs': testFile(`require('child_process').execSync('mkfifo pipe' + process.pid);
      const fd = fs.openSync('pipe' + process.pid, fs.constants.O_RDWR | fs.constants.O_NONBLOCK); fs.writeSync(fd, 'a');
      ${tests('() => expect.eq(fs.readSync(fd, Buffer.alloc(1)), 1)')}`),
    'harmless.test.cjs':
      testFile(`fs.openSync('/dev/urandom'); fs.openSync('/dev/null', 'w'); fs.watch('.').close(); process.on('SIGUSR2', () => {});
      beforeAll(async () => { await WebAssembly.compile(Buffer.from('0061736d01000000', 'hex'));
        await require('events').once(new (require('worker_threads').Worker)('', { eval: true }), 'exit'); });
      ${tests("async () => { await fs.promises.stat('.'); await expect.death(() => process.exit(1)); }")}`),
  }).run([]);
  assertAllPassed(run, 12);
  assert.deepEqual(
    run.notices.map(({ file }) => file),
    ['pipe.test.cjs'],
  );
  assert.match(notesOf(run), /an open descriptor \(.*pipe\d+\)/);
});

test("a reader of stdin from before the statement gets the statement's input", async () => {
  const folder = recordedProject({
    'T.test.cjs': testFile(`const lines = require('readline').createInterface({ input: process.stdin });
      test('reads', () => expect.exit(() => void lines.on('line', (line) => process.exit(+line)), exitedWithCode(4), { stdin: '4\\n' }));`),
  });
  const auto = await folder.run([]);
  assertAllPassed(auto, 1);
  assert.match(
    notesOf(auto),
    /a reader of process\.stdin.*locals, such as a temporary path, are computed again/s,
  );
  assertAllPassed(await folder.run(['--style=threadsafe']), 1);
  const fast = (await folder.run(['--style=fast'])).of('T.reads');
  assert.deepEqual(
    [fast.status, /gets none of the statement's input/.test(fast.warnings[0])],
    ['failed', true],
  );
});

const WORKER = `const { Worker, isMainThread } = require('worker_threads');
  const ask = () => new Promise((resolve) => worker.once('message', resolve).postMessage(1));
  const start = () => new Worker("const { parentPort } = require('worker_threads'); parentPort.on('message', () => parentPort.postMessage(1));", { eval: true });`;
const ASKS = "test('a', { timeout: 5000 }, ask); test('b', { timeout: 5000 }, ask);";
const THREADS = {
  'a Worker from --require': {
    files: { 'early.cjs': `${WORKER} if (isMainThread) (globalThis.worker = start()).unref();` },
    source: `${WORKER} ${ASKS}`,
    env: { NODE_OPTIONS: '--require ./early.cjs' },
  },
  'a Worker behind a late UV_THREADPOOL_SIZE': {
    source: `${WORKER} let worker; beforeAll(async () => { await fs.promises.stat('.'); process.env.UV_THREADPOOL_SIZE = '16'; worker = start(); await ask(); });
      afterAll(() => worker.terminate()); ${ASKS}`,
  },
  'the profiler': {
    source:
      "for (const name of 'ab') test(name, { timeout: 5000 }, () => expect.death(() => process.exit(1)));",
    nodeArgs: ['--cpu-prof'],
  },
};
for (const [name, { files, source, ...options }] of Object.entries(THREADS)) {
  test(`auto goes threadsafe for ${name}`, async () => {
    const run = await recordedProject({ ...files, 'T.test.cjs': testFile(source) }).run([], options);
    assertAllPassed(run, 2);
    assert.match(notesOf(run), /threadsafe style, because .* Worker/);
  });
}

test('flags that start no thread keep the fast style', async () => {
  const folder = recordedProject({
    'early.cjs': "require('fs').stat('.', () => {});",
    'T.test.cjs': testFile(tests('() => {}')),
  });
  for (const flags of ['--require ./early.cjs', '--v8-pool-size=7', '--v8-pool-size=0'])
    assertAllPassed(
      await folder.run(['--style=fast'], { env: { NODE_OPTIONS: flags, UV_THREADPOOL_SIZE: '6' } }),
      6,
    );
});

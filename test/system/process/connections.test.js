// What a suite that talks to a server meets: connections that stay open, falling back, and pools.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { after, test } from 'node:test';
import { recordedProject, testFile, WAYS } from '../../support/verdicts.js';

const server = createServer((request, response) => {
  if (request.url === '/half') response.write('the first half');
  else if (request.url !== '/never') response.end(`${request.socket.remotePort}`);
});
server.keepAliveTimeout = 60_000;
await once(server.listen(0, '127.0.0.1'), 'listening');
after(() => server.close().closeAllConnections());

const { port } = server.address();
const URLS = `const url = 'http://127.0.0.1:${port}'; const port = ${port};`;
const run = (source, args = [], files = {}) =>
  recordedProject({ 'T.test.cjs': testFile(`${URLS} ${source}`), ...files }).run(args);
const warningsOf = ({ results, notices }) => [
  ...results.flatMap(({ warnings }) => warnings),
  ...notices.filter(({ level }) => level === 'warning').map(({ message }) => message),
];

const CLIENTS = {
  fetch: 'const ask = async () => (await fetch(url)).text();',
  'an HTTP agent': `const agent = new (require('http').Agent)({ keepAlive: true });
    const ask = () => new Promise((resolve) => require('http').get(url, { agent }, (response) => resolve(require('stream/consumers').text(response))));`,
};

for (const [name, client] of Object.entries(CLIENTS)) {
  for (const way of WAYS.filter(([style]) => style === '--style=fast')) {
    test(`an idle connection of ${name} is dropped, and no process shares it (${way[1]})`, async () => {
      const result = await run(
        `${client} let first; beforeAll(async () => { first = await ask(); });
        for (const name of ['a', 'b', 'c']) test(name, async () => {
          const own = await ask();
          expect.ne(own, first);
          await expect.exit(async () => process.exit(await ask() === own ? 1 : 7), exitedWithCode(7));
        });`,
        [...way, '--strict'],
      );
      assert.deepEqual(result.statuses, ['T.a passed', 'T.b passed', 'T.c passed'], result.output);
      assert.deepEqual(result.notices, []);
    });
  }
}

for (const [level, connections] of [
  ['file', 1],
  ['test', 2],
]) {
  test(`tests with a server of their own get no warning, and ${connections} connections under --isolation=${level}`, async () => {
    const folder = recordedProject({
      'T.test.cjs':
        testFile(`const http = require('http'); const server = http.createServer((_, response) => response.end());
      server.on('connection', () => log('connected')); const agent = new http.Agent({ keepAlive: true });
      beforeAll((done) => { server.listen(0, '127.0.0.1', done); }); afterAll(() => { server.close(); });
      for (const name of ['a', 'b']) test(name, (done) => {
        http.get({ host: '127.0.0.1', port: server.address().port, agent }, (response) => response.resume().on('end', done));
      });`),
    });
    const { code, output } = await folder.run([`--isolation=${level}`, '--strict']);
    assert.deepEqual([code, folder.takeLog().length], [0, connections], output);
  });
}

test('a response that is still arriving is kept, and so the file falls back', async () => {
  const result = await run(
    `let reader; beforeAll(async () => { reader = (await fetch(url + '/half')).body.getReader(); });
    afterAll(() => reader.cancel());
    test('a', async () => expect.eq(Buffer.from((await reader.read()).value).toString(), 'the first half'));`,
  );
  assert.deepEqual(result.statuses, ['T.a passed']);
  assert.match(result.notices[0].message, /^Using the threadsafe style/);
});

const DRIVER = {
  'node_modules/@db/driver/index.js': `exports.connect = (port) => require('./pool.js').open(port);`,
  'node_modules/@db/driver/pool.js': `exports.open = (port) => new (require('net').Socket)().connect(port, '127.0.0.1');`,
};

for (const [name, open, close, who] of [
  [
    'a connection',
    "require('net').connect(port, '127.0.0.1')",
    'destroy',
    /connection.*, opened at T\.test\.cjs:2\./,
  ],
  [
    "a package's connection",
    "require('@db/driver').connect(port)",
    'destroy',
    /, opened by @db\/driver from T\.test\.cjs:2\./,
  ],
  [
    'a Worker',
    "new (require('worker_threads').Worker)('setInterval(() => {}, 1000)', { eval: true })",
    'terminate',
    /Worker, started at T\.test\.cjs:2\./,
  ],
  [
    'a child process',
    "require('child_process').spawn('cat')",
    'kill',
    /child process.*, started at T\.test\.cjs:2\./,
  ],
]) {
  test(`the note on falling back says who opened ${name}, what that cost and what to do`, async () => {
    const { statuses, notices } = await run(
      `let held;
      beforeAll(() => { held = ${open}; }); afterAll(() => held.${close}());
      test('a', () => {}); test('b', () => {});`,
      [],
      DRIVER,
    );
    assert.deepEqual([statuses, notices.length], [['T.a passed', 'T.b passed'], 1]);
    const [cause, cost, remedy] = notices[0].message.split('\n');
    assert.match(cause, who);
    assert.match(cost, /^That took 2 starts of Node, and [\d.]+ m?s for [\d.]+ m?s of tests\.$/);
    assert.match(remedy, /open it in beforeEach or on first use/);
  });
}

const POOL = `let socket, idle;
  const query = (path = '/') => new Promise((resolve) => {
    socket ??= require('net').connect(port, '127.0.0.1');
    socket.once('data', () => { clearTimeout(idle); idle = setTimeout(end, 10000); resolve(); });
    socket.write('GET ' + path + ' HTTP/1.1\\r\\nHost: db\\r\\n\\r\\n');
  });
  const end = () => { clearTimeout(idle); socket?.destroy(); };`;

for (const way of WAYS) {
  test(`a pool that connects on first use and is closed in afterAll gets no warning (${way.join(' ')})`, async () => {
    const result = await run(
      `${POOL} afterAll(end); test('a', () => query()); test('b', () => query()); test('c', () => query());`,
      [...way, '--strict'],
    );
    assert.deepEqual([result.code, result.results.length, warningsOf(result)], [0, 3, []], result.output);
  });
}

test('a query that nobody waits for gets a warning, though an afterAll is to come', async () => {
  const result = await run(
    `${POOL} afterAll(end); test('a', async () => { await query(); query('/never'); });
    test('b', () => { fetch(url + '/never'); });`,
  );
  for (const id of ['T.a', 'T.b']) assert.match(result.of(id).warnings[0], /left open .*1 × socket/);
});

test('a pool that nothing closes gets a warning, which is printed once and counted', async () => {
  const result = await run(`${POOL} for (const name of ['a', 'b', 'c']) test(name, () => query());`);
  assert.equal(warningsOf(result).length, 3);
  assert.equal(result.stdout.match(/Warning: Leak/g).length, 1);
  assert.match(result.stdout, /3 times in all: Leak/);
});

test("a Worker that is let go of once it has started, as pino's is, gets no warning", async () => {
  const result = await run(
    `const worker = new (require('worker_threads').Worker)(
      "setTimeout(() => require('worker_threads').parentPort.postMessage('ready'), 150); setInterval(() => {}, 1000)", { eval: true });
    worker.once('message', () => worker.unref());
    test('a', () => {});`,
    ['--style=threadsafe'],
  );
  assert.deepEqual([result.statuses, warningsOf(result)], [['T.a passed'], []]);
});

// Work that a test has started is waited for, or reported.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { repository } from '../../support/project.js';
import { MODES, recordedProject, testFile, verdictTable, WAYS } from '../../support/verdicts.js';
import { withoutAddon } from '../../support/without-addon.js';

const fails = "() => expect.true(false, 'late')";
const LATE_WORK = {
  Gzip: [`() => void zlib.gzip(Buffer.alloc(2 ** 20), ${fails})`, 'failed', /late/],
  SlowHash: [`() => void crypto.pbkdf2('a', 'b', 600000, 32, 'sha256', ${fails})`, 'failed', /late/],
  WebCrypto: [
    `() => void crypto.subtle.digest('SHA-256', Buffer.alloc(2 ** 22)).then(${fails})`,
    'failed',
    /late/,
  ],
  TimerAfterSlowHash: [
    `() => void crypto.pbkdf2('a', 'b', 600000, 32, 'sha256', () => setTimeout(${fails}, 20))`,
    'failed',
    /late/,
  ],
  Rejection: ["() => void zlib.gzip('', () => Promise.reject(new Error('late')))", 'failed', /late/],
  EndsWell: ["() => void zlib.gzip('', () => {})", 'passed', { warning: /^$/ }],
  ExitCode: [
    '() => { process.exitCode = 1; }',
    'passed',
    { warning: /process\.exitCode was left at 1 by the test/ },
  ],
  ExitCodeSetBack: [
    '() => { process.exitCode = 2; process.exitCode = undefined; }',
    'passed',
    { warning: /^$/ },
  ],
};
const before = "const zlib = require('zlib'), crypto = require('crypto'), net = require('net');";

verdictTable('late work', LATE_WORK, { before });
verdictTable('late work without the addon', LATE_WORK, { before, modes: [[]], home: withoutAddon() });

const LATE_ANSWERS = {
  SlowSocket: [
    `(done) => { const server = net.createServer((socket) => setTimeout(() => socket.end('a'), 40).unref()).listen(0, '127.0.0.1', () =>
      net.connect(server.address().port, '127.0.0.1', done).on('data', () => { server.close(); (${fails})(); })); }`,
    'failed',
    /late/,
  ],
  Dns: [
    `(done) => { const server = require('dgram').createSocket('udp4').unref().bind(0, '127.0.0.1', () => {
      // The query comes back as its own answer, with the bit set that makes it one.
      server.on('message', (query, from) => setTimeout(() => server.send(query.fill(0x81, 2, 3), from.port, '127.0.0.1'), 15).unref());
      const resolver = new (require('dns').Resolver)(); resolver.setServers(['127.0.0.1:' + server.address().port]);
      resolver.resolve4('a.test', () => { server.close(); (${fails})(); }); done(); }); }`,
    'failed',
    /late/,
  ],
};
// An answer is waited for for 100 ms, which a busy machine can use up. So the runner's clock goes 50 times as slowly here.
const slowClock = {
  before,
  nodeArgs: ['--require=./slow-clock.cjs'],
  files: {
    'slow-clock.cjs':
      'const { bigint } = process.hrtime; process.hrtime = Object.assign(() => [0, Number(bigint() / 50n)], { bigint });',
  },
};
verdictTable('a late answer', LATE_ANSWERS, slowClock);
verdictTable('a late answer without the addon', LATE_ANSWERS, {
  ...slowClock,
  modes: [[]],
  home: withoutAddon(),
});

verdictTable(
  'a timer that takes the place of one from the set-up',
  { Fails: [`() => { clearTimeout(timer); timer = setTimeout(${fails}, 20); }`, 'failed', /late/] },
  { modes: WAYS, before: 'let timer = setTimeout(() => {}, 60000); afterAll(() => clearTimeout(timer));' },
);

test('work in the thread pool that outlasts the wait is reported', async () => {
  const run = await recordedProject({
    'T.test.cjs': testFile(
      "test('slow', () => void require('crypto').pbkdf2('a', 'b', 2e9, 32, 'sha256', () => {}));",
    ),
  }).run([]);
  assert.match(run.of('T.slow').warnings.join(), /1 × task in the thread pool/);
  assert.equal(run.code, 0, run.output);
});

test('a request that never ends is waited for only once', async () => {
  const run = await recordedProject({
    'T.test.cjs':
      testFile(`test('stuck', () => { require('child_process').execSync('mkfifo pipe'); fs.open('pipe', () => {}); });
      test('next', () => {}); afterAll(() => void fs.openSync('pipe', 'r+'));`),
  }).run(['--isolation=file']);
  assert.match(run.of('T.stuck').warnings.join(), /Leak: the test left open 1 × request/);
  assert.deepEqual([run.code, run.of('T.next').warnings], [0, []]);
});

test("without the addon, a Worker from the set-up is not taken for a test's work", async () => {
  const source = `let worker; beforeAll((done) => { worker = new (require('worker_threads').Worker)('setInterval(() => {}, 1e3)', { eval: true }).on('online', done); });
    afterAll(() => worker.terminate()); test('a', () => {});`;
  const run = await recordedProject({ 'T.test.cjs': testFile(source) }).run(['--strict'], {
    home: withoutAddon(),
  });
  assert.equal(run.code, 0, run.output);
});

const HOOKS = {
  own: '() => expect.eq(seen.length < 9, true)',
  ownInHelper: '() => helpers.own()',
  node: '() => nodeAssert.ok(seen)',
  nodeInHelper: '() => helpers.node()',
  nodeByName: '() => deepStrictEqual(seen, seen)',
  chai: '() => chai.expect(seen).to.be.an("array")',
  chaiInHelper: '() => helpers.chai()',
};
const suiteWith = (name, hook, options = '{}') =>
  `suite('${name}', ${options}, () => { afterAll(${hook}); test('a', () => { seen.push(1); }); });`;

for (const way of WAYS) {
  test(`an assertion in afterAll gets a warning unless it can see the tests' work (${way.join(' ')})`, async () => {
    const source = [
      `const seen = [], nodeAssert = require('assert'), { deepStrictEqual } = nodeAssert, chai = require('${repository}/node_modules/chai');
      const helpers = { own: () => expect.true(true), node: () => nodeAssert.strict.ok(true), chai: () => chai.assert.isOk(true) };`.replace(
        '\n',
        ' ',
      ),
      ...Object.entries(HOOKS).map(([name, hook]) => suiteWith(name, hook)),
      suiteWith('shared', HOOKS.node, "{ isolation: 'file' }"),
      suiteWith('tidies', "() => { 'a'.match(/a/); /* assert(x) */ log('expect(1)'); }"),
      "test('leaves no trace', () => expect.eq(['__flags' in {}, 'value' in Object.getOwnPropertyDescriptor(nodeAssert, 'ok')], [false, true]));",
    ];
    const run = await recordedProject({ 'T.test.cjs': testFile(source.join('\n')) }).run(way);
    assert.equal(run.code, 0, run.output);
    assert.deepEqual(
      run.notices.map(
        ({ level, message }) => `${level} ${/^(\S+): This afterAll hook .* afterEach/.exec(message)?.[1]}`,
      ),
      Object.keys(HOOKS).map((_, index) => `warning T.test.cjs:${index + 2}`),
    );
  });
}

for (const mode of MODES) {
  test(`an exit code that load or a suite hook leaves gets one warning (${mode.join(' ')})`, async () => {
    const run = await recordedProject({
      'T.test.cjs': testFile(
        "process.exitCode = 3; afterAll(() => { process.exitCode = 4; }); test('a', () => {});",
      ),
    }).run(mode);
    const causes = run.notices.map(({ message }) => /left at (\d by the \w+)/.exec(message)[1]);
    assert.deepEqual(
      [run.code, causes, run.of('T.a').warnings],
      [0, ['3 by the file', '4 by the afterAll'], []],
    );
  });
}

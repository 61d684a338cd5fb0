// What a fork in another runner cannot do is done by a replay. With the fast style it fails, and is never taken for a death.
import { symlinkSync } from 'node:fs';
import { repository } from '../support/project.js';
import { guestTable, REPLAYED } from './support.js';

const orDie = (work) =>
  `await expect.death(async () => { try { ${work}; } finally { process.exit(1); } }, { style: 'fast' });`;
const dies = 'await expect.death(() => process.exit(1));';

const connected = (body) => `const net = require('node:net'); let heard = '';
  const server = net.createServer((peer) => peer.on('data', (text) => { heard += text; })); await new Promise((ready) => server.listen(0, '127.0.0.1', ready));
  const socket = net.connect(server.address().port, '127.0.0.1'); await require('node:events').once(socket, 'connect');
  try { ${body} } finally { await sleep(20); socket.destroy(); server.close(); expect.eq(heard, ''); }`;
const forked = { addons: [true] };
const withWorker = (
  code,
  body,
) => `const worker = new (require('node:worker_threads').Worker)('${code}', { eval: true });
  await require('node:events').once(worker, 'online'); try { ${body} } finally { await worker.terminate(); }`;
const ECHOES =
  'const port = require("node:worker_threads").parentPort; port.on("message", (code) => port.postMessage(code))';
const LISTENS = 'require("node:worker_threads").parentPort.on("message", () => {})';

guestTable(
  'connections, threads and watchers',
  {
    idleConnection: [connected(dies)],
    writes: [connected(orDie("socket.write('text')")), /used a connection or pipe .*\n +Leave the style out/],
    shutsDown: [connected(orDie('socket.end(); await sleep(20)')), /used a connection/],
    writesInReplay: [
      connected(
        "await expect.exit(() => { server.close(); socket.write('text', () => process.exit(4)); }, exitedWithCode(4));",
      ),
      undefined,
      REPLAYED,
    ],
    postsToWorker: [
      withWorker(LISTENS, `await sleep(50); ${orDie('worker.postMessage(1)')}`),
      /needed a thread that only the test has/,
    ],
    hearsWorker: [
      withWorker(
        ECHOES,
        "await sleep(50); await expect.exit(() => { worker.on('message', (code) => process.exit(code)).ref(); worker.postMessage(5); }, exitedWithCode(5));",
      ),
      undefined,
      REPLAYED,
    ],
    busyWorker: [withWorker('for (;;);', dies), undefined, REPLAYED],
    busyWorkerInFork: [withWorker('for (;;);', orDie('')), /another thread kept running/],
    watcher: [
      `const parent = process.pid; const watcher = fs.watch('.', () => process.pid !== parent && process.exit(1));
      try { await expect.exit(async () => { fs.writeFileSync('touched', ''); await sleep(50); process.exit(2); }, exitedWithCode(2)); } finally { watcher.close(); }`,
    ],
    olderReader: [
      `const exit = (text) => process.exit(+text); process.stdin.on('data', exit);
      try { await expect.exit(() => {}, exitedWithCode(7), { stdin: '7' }); } finally { process.stdin.off('data', exit).destroy(); }`,
      undefined,
      REPLAYED,
    ],
  },
  forked,
);

// jest has an addon of its own, which could be the one that has started the thread.
guestTable(
  'a Worker that sleeps',
  {
    idle: [
      withWorker(
        LISTENS,
        'await sleep(50); await expect.exit(() => { process.exitCode = 3; }, exitedWithCode(3));',
      ),
    ],
  },
  { ...forked, runners: ['node', 'mocha', 'vitest'] },
);

const resize =
  "await require('sharp')({ create: { width: 99, height: 99, channels: 3, background: 'red' } }).resize(9).png().toBuffer()";
guestTable(
  "an addon's threads",
  {
    sharp: [
      `${resize}; await expect.exit(async () => { ${resize}; process.exit(2); }, exitedWithCode(2));`,
      undefined,
      REPLAYED,
    ],
  },
  { ...forked, runners: ['mocha', 'vitest', 'jest'] },
);

const files = { 'late.mjs': 'export const code = 2;', 'typed.ts': "export { code } from './late.mjs';" };
const importsAndExits = (name) =>
  `await expect.exit(async () => process.exit((await import('./${name}')).code), exitedWithCode(2));`;

guestTable('import()', { imports: [importsAndExits('late.mjs')] }, { files, runners: ['node', 'mocha'] });
guestTable(
  'import()',
  {
    imports: [importsAndExits('typed')],
    missing: ["await expect.death(() => import('./' + 'none'));", /threw an exception[\s\S]*none/],
    thenEnds: ["await expect.death(() => import('./typed'));", /failed to die/],
  },
  { files, runners: ['vitest'] },
);
guestTable(
  'under tsx',
  {
    dies: [dies],
    imports: [importsAndExits('late.mjs'), undefined, REPLAYED],
    inFork: [orDie("await import('./typed.ts')"), /needed a thread .* the loader that tsx uses/],
  },
  {
    ...forked,
    files: {
      ...files,
      'hooks.mjs': '',
      'register.mjs': "(await import('node:module')).register('./hooks.mjs', import.meta.url);",
    },
    prepare: (folder) => symlinkSync(`${repository}/node_modules/tsx`, folder.path('node_modules/tsx')),
    // On later Nodes tsx needs no thread, so a loader that does is added.
    nodeArgs: ['--import=tsx', '--import=./register.mjs'],
    runners: ['node', 'mocha'],
  },
);

const commandDies = ["await expect.death(command('false'));"];
const inThread = {
  dies: [dies, undefined, REPLAYED],
  survives: ['await expect.death(() => {});', /failed to die/, REPLAYED],
  inFork: [orDie(''), /runs in a worker thread, .*\n +Leave the style out/],
  commandDies,
};
for (const pool of ['threads', 'vmThreads'])
  guestTable('a pool of threads', inThread, { ...forked, runners: ['vitest'], args: [`--pool=${pool}`] });
guestTable('a pool of threads', inThread, {
  ...forked,
  runners: ['jest'],
  args: ['--workerThreads', '--workerIdleMemoryLimit=8GB'],
});

guestTable(
  'the fast style',
  { inFork: [orDie(''), /could not be started: .*addon.*\n +Leave the style out/], commandDies },
  { addons: [false] },
);

const sleepsAndDies = { dies: ['await expect.death(() => sleep(5).then(() => process.exit(1)));'] };
guestTable('timers faked before we load', sleepsAndDies, {
  runners: ['jest'],
  args: ['--fakeTimers={"enableGlobally":true}'],
});
guestTable('timers faked before we load', sleepsAndDies, {
  runners: ['vitest'],
  files: {
    'vitest.config.mjs': "export default { test: { setupFiles: ['./fake.mjs'] } };",
    'fake.mjs': "import { vi } from 'vitest'; vi.useFakeTimers();",
  },
});
guestTable(
  'timers faked before we load',
  { dies: [dies, /timers were mocked before deathtest was loaded/] },
  {
    runners: ['node'],
    nodeArgs: ['--import=./fake.mjs'],
    files: {
      'fake.mjs': "if (process.env.NODE_TEST_CONTEXT) (await import('node:test')).mock.timers.enable();",
    },
  },
);
guestTable(
  'a mocked fs',
  { dies: [dies] },
  {
    runners: ['jest'],
    files: {
      'jest.config.js': "module.exports = { setupFiles: ['./mock.js'] };",
      'mock.js': "jest.mock('fs', () => ({ appendFileSync: jest.requireActual('fs').appendFileSync }));",
    },
  },
);

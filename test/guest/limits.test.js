// What a fork in another runner cannot do fails at once, and is never taken for a death.
import { rmSync, symlinkSync } from 'node:fs';
import { repository } from '../support/project.js';
import { guestTable } from './support.js';

const orDie = (work) => `await expect.death(async () => { try { ${work}; } finally { process.exit(1); } });`;
const dies = 'await expect.death(() => process.exit(1));';

const connected = (body) => `const net = require('node:net'); let heard = '';
  const server = net.createServer((peer) => peer.on('data', (text) => { heard += text; })); await new Promise((ready) => server.listen(0, '127.0.0.1', ready));
  const socket = net.connect(server.address().port, '127.0.0.1'); await require('node:events').once(socket, 'connect');
  try { ${body} } finally { await sleep(20); socket.destroy(); server.close(); expect.eq(heard, ''); }`;
const withWorker = (
  code,
  body,
) => `const worker = new (require('node:worker_threads').Worker)('${code}', { eval: true });
  await require('node:events').once(worker, 'online'); try { ${body} } finally { await worker.terminate(); }`;
const LISTENS = 'require("node:worker_threads").parentPort.on("message", () => {})';

guestTable('connections, threads and watchers', {
  idleConnection: [connected(dies)],
  writes: [connected(orDie("socket.write('text')")), /used a connection or pipe that the test had open/],
  shutsDown: [connected(orDie('socket.end(); await sleep(20)')), /used a connection/],
  idleWorker: [withWorker(LISTENS, 'await expect.exit(() => { process.exitCode = 3; }, exitedWithCode(3));')],
  postsToWorker: [
    withWorker(LISTENS, `await sleep(50); ${orDie('worker.postMessage(1)')}`),
    /needed a thread that only the test has/,
  ],
  busyWorker: [withWorker('for (;;);', dies), /another thread kept running/],
  watcher: [
    `const parent = process.pid; const watcher = fs.watch('.', () => process.pid !== parent && process.exit(1));
    try { await expect.exit(async () => { fs.writeFileSync('touched', ''); await sleep(50); process.exit(2); }, exitedWithCode(2)); } finally { watcher.close(); }`,
  ],
});

const files = { 'late.mjs': 'export const code = 2;' };
const imports = orDie("await import('./late.mjs')");
const importsAndExits =
  "await expect.exit(async () => process.exit((await import('./late.mjs')).code), exitedWithCode(2));";

guestTable('import()', { imports: [importsAndExits] }, { files, runners: ['node', 'mocha'] });
guestTable(
  'import()',
  { imports: [imports, /needed the runner's own process, .* Import the module before/] },
  { files, runners: ['vitest'] },
);
guestTable(
  'under tsx',
  { dies: [dies], imports: [imports, /needed a thread .* the loader that tsx uses/] },
  {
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
const inThread = { dies: [dies, /runs in a worker thread, .* pool 'forks'/], commandDies };
guestTable('a pool of threads', inThread, { runners: ['vitest'], args: ['--pool=threads'] });

guestTable(
  'without the addon',
  { dies: [dies, /could not be started: .*addon.* Give the assertion a command/], commandDies },
  { prepare: (folder) => rmSync(folder.path('node_modules/deathtest/prebuilds'), { recursive: true }) },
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

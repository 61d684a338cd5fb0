// Starts Debian's PostgreSQL for one test, on loopback.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { chmodSync, readdirSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { start, temporaryFolder } from '../support/project.js';
import { until } from '../support/verdicts.js';

const NOBODY = 65534;

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Gives the variables through which a client finds it. */
export async function startPostgres(t) {
  const programs = join('/usr/lib/postgresql', readdirSync('/usr/lib/postgresql').at(-1), 'bin');
  const cwd = temporaryFolder();
  // It refuses to run as root.
  const options = { cwd, ...(process.getuid() === 0 && { uid: NOBODY, gid: NOBODY }) };
  chmodSync(cwd, 0o777);
  const init = ['--pgdata=data', '--username=test', '--auth=trust', '--no-sync', '--no-locale'];
  const { code, output } = await start(join(programs, 'initdb'), init, options).ended;
  assert.equal(code, 0, output);
  const port = await freePort();
  const flags = ['-D', 'data', '-h', '127.0.0.1', '-p', `${port}`, '-k', '', '-F'];
  const { child, ended } = start(join(programs, 'postgres'), flags, options);
  t.after(() => {
    child.kill('SIGINT');
    return ended;
  });
  let log = '';
  child.stderr.on('data', (text) => {
    log += text;
  });
  await until(() => log.includes('ready to accept connections') || child.exitCode !== null, 'PostgreSQL');
  assert.equal(child.exitCode, null, log);
  return { PGHOST: '127.0.0.1', PGPORT: `${port}`, PGUSER: 'test' };
}

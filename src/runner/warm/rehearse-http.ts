// The first request of a process costs many times what the second does, as Node loads, compiles and sets up what it
// needs. So a worker whose tests use node:http makes a few requests to itself, for all the children to come.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import type { Job } from '../../common/protocol/job.js';
import { hasLoadedBuiltin } from '../../system/node/loaded-builtins.js';
import { compileEagerly } from '../../system/node/v8-flags.js';

/** V8 starts to learn from a function's calls only after the first few. */
const REQUESTS = 20;
const DEADLINE_MS = 2000;
const HTTP_MODULE = /["']((node:)?http|supertest|express|fastify|koa)["']/;
const RUNS_USER_CODE = /(^|\s)(-r|--require|--import|--(experimental-)?loader)\b/;

const { getBuiltinModule } = process;

let isDue = false;

export const flagsRunUserCode = ({ execArgv }: Job): boolean =>
  RUNS_USER_CODE.test(`${execArgv.join(' ')} ${process.env.NODE_OPTIONS}`);

async function rehearse(): Promise<void> {
  const wasEager = compileEagerly(true);
  const http = getBuiltinModule('node:http');
  const server = http.createServer((request, response) => {
    request.resume().on('end', () => {
      response.setHeader('Content-Type', 'text/plain');
      // The Date header would set a timer, and keep the time of day in a cache.
      response.sendDate = false;
      response.end(Buffer.from('answer'));
    });
  });
  const deadline = new AbortController();
  const { signal } = deadline;
  const timer = setTimeout(() => deadline.abort(), DEADLINE_MS);
  try {
    for (let count = 0; count < REQUESTS; count++) {
      await once(server.listen(0, '127.0.0.1'), 'listening', { signal });
      const { port } = server.address() as AddressInfo;
      const method = count % 2 ? 'POST' : 'GET';
      const request = http.request({ host: '127.0.0.1', port, method, agent: false });
      const [response] = await once(request.end(count % 2 ? 'question' : undefined), 'response', { signal });
      await once(
        response.setEncoding('utf8').on('data', () => {}),
        'end',
        { signal },
      );
      await once(server.close(), 'close', { signal });
    }
  } catch {
    // With no network, the children are only slower.
    server.close().closeAllConnections();
  } finally {
    clearTimeout(timer);
    compileEagerly(wasEager);
  }
}

function mentionsHttp(path: string): boolean {
  try {
    return HTTP_MODULE.test(readFileSync(path, 'latin1'));
  } catch {
    return false;
  }
}

/**
 * Users' code must not see the requests, and could through anything that it has replaced. So a worker that has preload
 * modules guesses before it loads them whether the requests will pay, and makes none later.
 */
export async function rehearseHttpBeforePreloads(job: Job): Promise<void> {
  const { file, settings } = job;
  isDue = !flagsRunUserCode(job);
  if (settings.preload.length === 0) return;
  if (
    isDue &&
    [join(settings.runRoot, file), join(settings.root, 'package.json')].some((path) => mentionsHttp(path))
  )
    await rehearse();
  isDue = false;
}

export async function rehearseHttpOnceUsed(): Promise<void> {
  if (!isDue || !hasLoadedBuiltin('http')) return;
  isDue = false;
  await rehearse();
}

// The first request of a process costs many times what the second does, as Node loads, compiles and sets up what it
// needs. Once a test has loaded node:http, its worker makes a few requests to itself, for all the children to come.
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { compileEagerly } from '../isolate/engine.js';
import { internalModule } from '../isolate/internals.js';

/** V8 starts to learn from a function's calls only after the first few. */
const REQUESTS = 20;
const DEADLINE_MS = 2000;

const { getBuiltinModule } = process;

/** Whether a preload module could see the requests, or has replaced something that they would call. */
export function mayBeWatched(loadedByPreloads: string[]): boolean {
  return (
    loadedByPreloads.some((name) =>
      /^NativeModule (net|async_hooks|diagnostics_channel|perf_hooks)$/.test(name),
    ) || internalModule<{ enabledHooksExist(): boolean }>('async_hooks').enabledHooksExist()
  );
}

export async function rehearseHttp(): Promise<void> {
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
  const signal = AbortSignal.timeout(DEADLINE_MS);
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
    compileEagerly(wasEager);
  }
}

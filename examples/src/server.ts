import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';

export type Catalogue = Record<string, number>;

/** `GET /item` gives its stock, and `POST /item` takes one away. */
export async function serve(catalogue: Catalogue, port = 0): Promise<{ server: Server; url: string }> {
  const server = createServer((request, response) => {
    const item = request.url?.slice(1) ?? '';
    response.setHeader('Connection', 'close');
    if (!Object.hasOwn(catalogue, item)) return response.writeHead(404).end();
    if (request.method === 'POST') catalogue[item]--;
    response.end(String(catalogue[item]));
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return { server, url: `http://127.0.0.1:${(server.address() as AddressInfo).port}` };
}

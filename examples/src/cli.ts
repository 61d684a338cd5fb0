// A small command: `stock --catalogue FILE [--port N]` serves the stock levels in a JSON file.
import { readFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { type Catalogue, serve } from './server.js';

function usage(problem: string): never {
  console.error(`stock: ${problem}\nusage: stock --catalogue FILE [--port N]`);
  process.exit(2);
}

export function parsePort(text: string): number {
  const port = Number(text);
  if (!Number.isInteger(port) || port < 0 || port > 65535) usage(`port out of range: ${text}`);
  return port;
}

export function loadCatalogue(file: string): Catalogue {
  const catalogue: Catalogue = JSON.parse(readFileSync(file, 'utf8'));
  if (Object.values(catalogue).some((count) => count < 0)) {
    console.error('stock: the catalogue is corrupt');
    process.abort();
  }
  return catalogue;
}

function readFlags(args: string[]): { catalogue?: string; port?: string } {
  try {
    return parseArgs({ args, options: { catalogue: { type: 'string' }, port: { type: 'string' } } }).values;
  } catch (error) {
    return usage((error as Error).message);
  }
}

export async function main(args: string[]): Promise<void> {
  const { catalogue = usage('no catalogue given'), port = '0' } = readFlags(args);
  const { server, url } = await serve(loadCatalogue(catalogue), parsePort(port));
  process.once('SIGTERM', () => server.close(() => console.log('drained')));
  console.log(`listening on ${url}`);
}

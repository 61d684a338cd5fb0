import { afterAll, beforeAll, environment, expect, suite, test } from 'deathtest';
import { loadCatalogue } from '../src/cli.js';
import { serve } from '../src/server.js';

suite('Server', () => {
  let running: Awaited<ReturnType<typeof serve>>;
  const ask = (item: string, method = 'GET') => fetch(`${running.url}/${item}`, { method });

  // This runs once. Every test then starts from a copy of the process, with the server listening.
  beforeAll(async () => {
    running = await serve(loadCatalogue(environment('catalogue').file));
  });
  afterAll(() => running.server.close());

  test('takes an item from the stock', async () => {
    expect.eq(await (await ask('apples', 'POST')).text(), '2');
  });

  test('starts each test with the full stock', async () => {
    expect.eq(await (await ask('apples')).text(), '3');
  });

  test('knows no bananas', async () => {
    expect.eq((await ask('bananas')).status, 404);
  });
});

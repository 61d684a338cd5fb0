// What a template does once, so that its forks need not. Leaving any of it out would change no verdict.
import { readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { keepFsFromMocks } from '../../../system/node/originals.js';
import type { Role } from './main-process.js';

/** vitest imports these only as a file starts. */
const LATE_CHUNK = /^(console|globals|node)\.[\w-]+\.js$/;
const REHEARSALS = 3;

interface Window {
  close(): void;
  document: { body: { innerHTML: string; querySelectorAll(selector: string): unknown } };
}

function rehearseJsdom({
  JSDOM,
}: {
  JSDOM: new (html: string, options: object) => { window: Window };
}): void {
  for (let round = 0; round < REHEARSALS; round++) {
    const options = { pretendToBeVisual: true, runScripts: 'dangerously', url: 'http://localhost:3000' };
    const { window } = new JSDOM('<!DOCTYPE html>', options);
    window.document.body.innerHTML = '<p class="a"><button>b</button></p>';
    window.document.body.querySelectorAll('p.a > button');
    window.close();
  }
}

export async function warmUp({
  home,
  environment,
  rehearses,
}: Extract<Role, { kind: 'template' }>): Promise<void> {
  const load = (path: string): Promise<never> => import(pathToFileURL(path).href) as Promise<never>;
  keepFsFromMocks();
  try {
    const chunks = readdirSync(join(home, 'chunks')).filter((name) => LATE_CHUNK.test(name));
    await Promise.all(chunks.map((name) => load(join(home, 'chunks', name))));
    if (environment !== 'jsdom' && environment !== 'happy-dom') return;
    const library = await load(createRequire(join(home, 'index.js')).resolve(environment));
    if (environment === 'jsdom' && rehearses) rehearseJsdom(library);
  } catch {
    // vitest says what is wrong when a file needs it.
  }
}

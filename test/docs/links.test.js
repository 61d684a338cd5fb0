import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { MANUAL, read } from './pages.js';

const proseOf = (page) => read(page).replace(/^```[\s\S]*?^```$/gm, '');

/** As GitHub makes them. */
const anchorsOf = (page) =>
  (proseOf(page).match(/(?<=^#+ ).*/gm) ?? []).map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

const linksIn = (page) =>
  [...proseOf(page).matchAll(/\]\((?!https?:)([\w./-]*)(?:#([^)]*))?\)/g)].map(([, path, anchor]) => ({
    target: path ? join(page, '..', path) : page,
    anchor,
  }));

test('each link leads to a page, and to a heading on it', () => {
  for (const page of ['README.md', 'CONTRIBUTING.md', ...MANUAL]) {
    for (const { target, anchor } of linksIn(page)) {
      assert.ok(read(target), `${page}: ${target}`);
      if (anchor !== undefined) assert.ok(anchorsOf(target).includes(anchor), `${page}: ${target}#${anchor}`);
    }
  }
});

test('the README leads to every page', () => {
  const targets = linksIn('README.md').map(({ target }) => target);
  assert.deepEqual(
    MANUAL.filter((page) => !targets.includes(page)),
    [],
  );
});

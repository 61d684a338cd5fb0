// What people type from habit with other runners gets the right pointer.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from '../../support/project.js';
import { recordedProject, testFile } from '../../support/verdicts.js';

test('flags', async () => {
  const folder = project();
  for (const [flag, pointer] of Object.entries({
    '--bail': /Use --fail-fast/,
    '--bail=1': /Use --fail-fast/,
    '--collectCoverage': /Use the flag --coverage/,
    '-t': /Use --grep/,
    '--runInBand': /Use --jobs=1/,
    '--expose-gc': /--node-arg/,
  })) {
    const { code, stderr } = await folder.run([flag]);
    assert.equal(code, 2);
    assert.match(stderr, pointer);
    assert.doesNotMatch(stderr, /Did you mean/);
  }
});

test('config keys', async () => {
  const { code, stderr } = await project({
    'deathtest.config.cjs': 'module.exports = { setupFiles: [] };',
  }).run();
  assert.equal(code, 2);
  assert.match(stderr, /"setupFiles".*Use preload/);
});

test('options, variants, globals and calls of expect all fail, and say what to write', async () => {
  const rows = {
    skip: [testFile("test('a', { skip: true }, () => {});"), /Write test\.skip/],
    concurrent: [testFile("test.concurrent('a', () => {});"), /no test\.concurrent.*concurrent: true/],
    global: ["describe('a', () => {});", /Import it from 'deathtest', or give --globals/],
    jest: [testFile("test('a', () => jest.fn());"), /deathtest\/mock/],
    expect: [testFile("test('a', () => expect(1).toBe(1));"), /Write expect\.eq.*the package 'expect'/],
    caught: [testFile("test('a', () => { try { assert(true); } catch {} });"), /Write assert\.true/],
  };
  const files = Object.entries(rows).map(([name, [source]]) => [`${name}.test.cjs`, source]);
  const { results } = await recordedProject(Object.fromEntries(files)).run([]);
  for (const [name, [, pointer]] of Object.entries(rows)) {
    const { status, text } = results.find(({ file }) => file === `${name}.test.cjs`);
    assert.equal(status, 'failed');
    assert.match(text, pointer);
  }
});

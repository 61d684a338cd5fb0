// Without any one private part of Node, a run falls back or refuses by name, and no test that should fail passes.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from '../../support/project.js';
import { recordedProject, testFile } from '../../support/verdicts.js';
import { withoutAddon } from '../../support/without-addon.js';
import { REMOVALS, removing } from './removals.js';

const USUAL = {
  node: 'failed',
  dies: 'passed',
  survives: 'failed',
  reads: 'passed',
  compares: 'failed',
  imports: 'passed',
  connects: 'passed',
};

// The loop in the first file makes its worker warm up.
const FILES = {
  'N.test.cjs': `const { test } = require('node:test');
    for (const name of ['node']) test(name, () => { throw new Error('as it should'); }); // test( test(`,
  'T.test.cjs': testFile(`class Box { #n; constructor(n) { this.#n = n; } }
    test('dies', () => expect.exit(() => process.exit(2), exitedWithCode(2)));
    test('survives', async () => { const timer = setInterval(() => globalThis.inStatement && process.exit(1), 1);
      await expect.death(() => { globalThis.inStatement = true; }); clearInterval(timer); });
    test('reads', () => expect.exit(() => void process.stdin.on('data', (text) => process.exit(+text)), exitedWithCode(7), { stdin: '7' }));
    test('compares', () => expect.eq(new Box(1), new Box(2)));
    test('imports', async () => expect.eq([(await import('./kind.mts')).Kind.A, (await import('node:process')).pid], [1, process.pid]));
    test('connects', (done) => { const net = require('net'); require('child_process').execSync('true');
      const server = net.createServer((peer) => peer.pipe(peer)).listen(0, '127.0.0.1', () =>
        net.connect(server.address().port, '127.0.0.1').end('a').resume().on('close', () => server.close(done))); });`),
  'kind.mts': 'export enum Kind { A = 1 }',
};

async function runWithout(removal) {
  const run = await recordedProject({ ...FILES, 'remove.cjs': removing(removal) }).run(
    ['--jobs=1', ...(removal.args ?? [])],
    {
      nodeArgs: ['--require=./remove.cjs'],
      home: removal.withoutAddon ? withoutAddon() : undefined,
    },
  );
  return { ...run, verdicts: Object.fromEntries(run.results.map(({ title, status }) => [title, status])) };
}

for (const [name, removal] of Object.entries(REMOVALS)) {
  const { result, args, words = name } = removal;
  const says = (text) => (typeof words === 'string' ? text.includes(words) : words.test(text));

  test(`without ${name}: ${result}`, async () => {
    const { code, results, verdicts, notices, output } = await runWithout(removal);
    assert.equal(code, 1, output);
    if (result === 'refused') {
      assert.deepEqual(
        results.map(({ kind, status, text }) => [kind, status, says(text)]),
        Array(2).fill(['load', 'failed', true]),
        output,
      );
      return;
    }
    const refused = Array.isArray(result) ? result : [];
    const { node, ...ours } = USUAL;
    const usual = args ? {} : { ...ours, ...(!refused.includes('(load)') && { node }) };
    assert.deepEqual(
      verdicts,
      { ...usual, ...Object.fromEntries(refused.map((title) => [title, 'failed'])) },
      output,
    );
    for (const title of refused) assert.ok(says(results.find((each) => each.title === title).text), output);
    const notes = notices.filter(({ message }) => message.includes('threadsafe style'));
    if (result === 'threadsafe')
      assert.ok(
        notes.some(({ message }) => says(message)),
        output,
      );
    if (result === 'unchanged') assert.deepEqual(notes, []);
  });
}

test("where no helper leads to Node's list of its modules, the inspector does", async () => {
  const run = await runWithout({ code: "hideFromUs(internal('modules/helpers'), 'loadBuiltinModule');" });
  assert.deepEqual([run.verdicts, run.notices], [USUAL, []], run.output);
});

test('doctor finds that every part works, and each of them has its removal above', async () => {
  const { code, stdout } = await project().run(['doctor']);
  const rows = Array.from(stdout.matchAll(/^ {2}(.+?) {2,}(.+)$/gm), ([, name, verdict]) => [name, verdict]);
  assert.deepEqual(
    Object.fromEntries(rows),
    Object.fromEntries(Object.keys(REMOVALS).map((name) => [name, 'works'])),
  );
  assert.equal(code, 0);
});

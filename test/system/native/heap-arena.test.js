// A worker and its children take V8's heap from one mapping. To V8 that has to be as good as the kernel's own.
import { test } from 'node:test';
import { BORROWING, recordedProject, testFile } from '../../support/verdicts.js';
import { assertAllPassed } from './support.js';

const HELPERS = `const rows = (length) => Array.from({ length }, (_, id) => ({ id, tags: [id] }));
  const isWhole = (list) => list.every((row, id) => row.id === id && row.tags[0] === id);
  const megabytes = (field) => new RegExp(field + ':\\\\s+(\\\\d+)').exec(fs.readFileSync('/proc/self/status', 'latin1'))[1] / 1024;
  const mappings = () => fs.readFileSync('/proc/self/maps', 'latin1').split('\\n').length;
  const collect = async () => { for (let n = 0; n < 3; n++) { gc(); await sleep(10); } };`;

const CASES = {
  // Each 256 KB would otherwise be one.
  'a heap of 100 MB adds few mappings': `const before = mappings(); const list = rows(1e6);
    expect.lt(mappings() - before, 100); expect.true(isWhole(list));`,
  'what V8 gives back is freed, and then used again': `let arrays;
    const fill = () => { arrays = Array.from({ length: 100 }, (_, n) => Array(2 ** 16 + n).fill(n)); };
    const round = async () => { fill(); const full = megabytes('RssAnon'); arrays = undefined; await collect(); return full - megabytes('RssAnon'); };
    await round();
    const size = megabytes('VmData');
    for (let n = 0; n < 5; n++) expect.gt(await round(), 25);
    expect.lt(megabytes('VmData') - size, 100);`,
  'Workers allocate beside the main thread': `const { Worker } = require('worker_threads');
    const churn = \`const rows = \${rows}, isWhole = \${isWhole}; for (let n = 0; n < 10; n++) if (!isWhole(rows(1e5))) process.exit(1);\`;
    const ends = [1, 2].map(() => require('events').once(new Worker(churn, { eval: true }), 'exit'));
    for (let n = 0; n < 10; n++) expect.true(isWhole(rows(1e5)));
    expect.eq(await Promise.all(ends), [[0], [0]]);`,
  'memory that has held WebAssembly code holds objects later': `
    const answering = (n) => new Uint8Array([0, 97, 115, 109, 1, 0, 0, 0, 1, 5, 1, 96, 0, 1, 127, 3, 2, 1, 0, 7, 5, 1, 1, 102, 0, 0, 10, 6, 1, 4, 0, 65, n, 11]);
    for (let n = 0; n < 40; n++) expect.eq(new WebAssembly.Instance(new WebAssembly.Module(answering(n))).exports.f(), n);
    await collect();
    expect.true(isWhole(rows(3e5)));`,
  'a buffer that can grow starts with zeros where objects have been': `rows(3e5); await collect();
    for (let n = 0; n < 20; n++) {
      const buffer = new ArrayBuffer(0, { maxByteLength: 2 ** 20 }); buffer.resize(2 ** 20);
      expect.true(new Uint32Array(buffer).every((word) => word === 0));
    }`,
};

for (const way of [BORROWING, ['--style=fast', '--no-borrow']]) {
  for (const [name, body] of Object.entries(CASES)) {
    test(`${name}, ${way.at(-1)}`, async () => {
      const source = `${HELPERS} for (const name of ['first', 'second']) test(name, async () => { ${body} });`;
      const run = await recordedProject({ 'T.test.cjs': testFile(source) }).run(way, {
        nodeArgs: ['--expose-gc'],
      });
      assertAllPassed(run, 2);
    });
  }
}

test('where reserved memory is limited, what V8 gives back stops counting', async () => {
  const source = `${HELPERS} test('gives back', async () => {
    // The first collections may start threads, whose stacks count too.
    rows(3e5); await collect();
    let arrays = Array.from({ length: 400 }, (_, n) => Array(2 ** 16 + n).fill(n));
    const full = megabytes('VmData');
    arrays = undefined;
    await collect();
    expect.gt(full - megabytes('VmData'), 100);
  });`;
  const run = await recordedProject({ 'T.test.cjs': testFile(source) }).run(['--style=fast'], {
    nodeArgs: ['--expose-gc'],
    shell: 'ulimit -d 60000000',
  });
  assertAllPassed(run, 1);
});

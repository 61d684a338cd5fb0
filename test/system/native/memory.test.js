// Whatever a borrower does to memory, the next one finds it as it was.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertAllPassed, runBorrowing } from './support.js';

const CHECKED = { DEATHTEST_CHECK_LOANS: '1' };

/** The twin holds what the preload fills, and the lender has to save what is filled later. */
const PRELOAD = `globalThis.PAGE = trick('pageSize'); globalThis.SIZE = 40 * PAGE; globalThis.HUGE = 2 ** 21;
globalThis.area = (value, protection = READ | WRITE, size = SIZE) => {
  const at = trick('map', 0, size, READ | WRITE);
  if (value) trick('fill', at, size, value);
  trick('protect', at, size, protection);
  return { at, size, value };
};
const hugeArea = (value) => {
  const at = Math.ceil(area(0, READ | WRITE, 3 * HUGE).at / HUGE) * HUGE;
  trick('advise', at, HUGE, HUGE_PAGES);
  trick('fill', at, HUGE, value);
  return { at, size: HUGE, value };
};
require('fs').writeFileSync('data', Buffer.alloc(2 ** 20, 5));
const fileArea = (size) => ({ at: trick('mapFile', 0, size, require('fs').openSync('data')), size, value: 5 });
globalThis.areas = {
  early: area(1), blank: area(0), readOnly: area(2, READ), huge: hugeArea(3), emptied: area(4),
  // Whole page tables lie within it, and once it is marked it gets the quick scan.
  long: area(10, READ | WRITE, 4 * HUGE),
  smallFile: fileArea(SIZE), largeFile: fileArea(2 ** 20), otherLargeFile: fileArea(2 ** 20),
};
globalThis.closed = area(0, 0);
// A large mapping that is there from the start has a tripwire in place of a survey. Its last byte is padding or unused.
const constants = require('fs').readFileSync('/proc/self/maps', 'latin1').split('\\n')
  .filter((line) => / r--p .*node[^/]*$/.test(line))
  .map((line) => line.split(/[- ]/, 2).map((address) => parseInt(address, 16)))
  .sort(([a, b], [c, d]) => d - c - (b - a))[0];
globalThis.guarded = { at: constants[1] - PAGE, value: trick('peek', constants[1] - 1) };`;

const SET_UP = `Object.assign(areas, { late: area(6), lateReadOnly: area(7, READ), lateLong: area(11, READ | WRITE, 4 * HUGE) });
// The lender itself swaps a page of the twin's for the page of zeros.
trick('advise', areas.emptied.at, SIZE, DISCARD); trick('peek', areas.emptied.at); areas.emptied.value = 0;
const writable = ['early', 'blank', 'huge', 'emptied', 'late', 'long', 'lateLong'].map((name) => areas[name]);
const patch = (at, size, protection = READ) => {
  assert.eq(trick('protect', at, size, protection | WRITE), 0);
  trick('fill', at + size - 1, 1, 9);
  trick('protect', at, size, protection);
};
const state = { list: [1, 2, 3], bytes: Buffer.alloc(2 ** 20, 8) };
function isAsItWas() {
  assert.true(isBorrowed());
  for (const [name, { at, size, value }] of Object.entries(areas)) expect.eq(trick('holdsOnly', at, size, value), 1, name);
  trick('protect', closed.at, SIZE, READ);
  expect.eq(trick('holdsOnly', closed.at, SIZE, 0), 1);
  expect.eq(trick('peek', guarded.at + PAGE - 1), guarded.value);
  expect.eq(state, { list: [1, 2, 3], bytes: Buffer.alloc(2 ** 20, 8) });
}`;

/** Each is `[body, status]`, and is followed by a test that looks at all of the above. */
const MISDEEDS = {
  'discards pages and only reads them': [
    "for (const { at, size } of writable) { trick('advise', at, size, DISCARD); trick('peek', at); }",
  ],
  'maps pages anew and only reads them': [
    "for (const { at, size } of writable) { trick('map', at, size, READ | WRITE); trick('peek', at); }",
  ],
  writes: [
    "for (const { at, size } of writable) trick('fill', at, size, 9); state.list.pop(); state.bytes.fill(0);",
  ],
  'writes here and there': [
    "for (const { at, size } of writable) for (let next = at; next < at + size; next += 7 * PAGE) trick('fill', next, 1, 9);",
  ],
  unmaps: [
    "for (const { at, size } of [...writable, areas.readOnly]) trick('unmap', at + PAGE, size - 2 * PAGE);",
  ],
  protects: [
    "for (const { at, size } of Object.values(areas)) if (size < 2 ** 20) trick('protect', at, size, 0);",
  ],
  'writes to read-only pages and protects them again': [
    'for (const { at, size } of [areas.readOnly, areas.lateReadOnly, areas.smallFile]) patch(at, size);',
  ],
  'does that to one page of a large file': ['patch(areas.largeFile.at + 9 * PAGE, PAGE);'],
  'does that to the whole of a large file': ['patch(areas.otherLargeFile.at, 2 ** 20);'],
  "does that to one of Node's constants": ['assert.ne(guarded.value, 9); patch(guarded.at, PAGE);'],
  'does that to memory that was closed': ['patch(closed.at, SIZE, 0);'],
  'asks for pages to be swapped out': [
    "for (const { at, size } of writable) { trick('fill', at, PAGE, 9); trick('advise', at, size, PAGE_OUT); }",
  ],
  'leaves a fork behind for a moment': [
    "for (const { at, size } of writable) trick('fill', at, size, 9); trick('linger', 0, 0, 200);",
  ],
  'allocates and collects': [
    'for (let n = 0; n < 20; n++) state.list = Array.from({ length: 1e5 }, (_, k) => ({ k }));',
  ],
  'is killed while it allocates': [
    "require('child_process').spawn('sh', ['-c', 'sleep 0.05; kill -9 ' + process.pid]); for (;;) state.list = Array.from({ length: 1e4 }, (_, k) => ({ k }));",
    'failed',
  ],
  aborts: ['state.bytes.fill(0); process.abort();', 'failed'],
  'overflows its stack': ['const dive = () => dive() + 1; try { dive(); } catch {}'],
  'runs a Worker and WebAssembly': [
    "new Uint8Array(new WebAssembly.Memory({ initial: 9 }).buffer).fill(1); await require('events').once(new (require('worker_threads').Worker)('', { eval: true }), 'exit');",
  ],
  'lends in turn': [
    'await expect.exit(() => { state.bytes.fill(0); process.exit(+isBorrowed()); }, exitedWithCode(1)); isAsItWas();',
  ],
  'is killed by its own borrower, which goes on writing': [
    "await expect.death(() => { trick('outliveParent'); process.kill(process.ppid, 'SIGKILL'); for (const start = Date.now(); Date.now() - start < 200; ) state.bytes.fill(1); });",
    'failed',
  ],
};

const WAYS = {
  'as it is': {},
  'under the checking mode': CHECKED,
  'without PAGEMAP_SCAN, as before Linux 6.7': { TRICKS_DENY: 'page scan' },
};

for (const [way, env] of Object.entries(WAYS)) {
  test(`memory is put back, ${way}`, async (t) => {
    const tests = Object.entries(MISDEEDS).map(
      ([name, [body]]) =>
        `test("${name}", async () => { assert.true(isBorrowed()); ${body} }); test("after: ${name}", isAsItWas);`,
    );
    const run = await runBorrowing([SET_UP, ...tests].join('\n'), { preload: PRELOAD, env });
    const statusOf = (title) => run.results.find((result) => result.title === title)?.status;
    for (const [name, [, status = 'passed']] of Object.entries(MISDEEDS)) {
      await t.test(name, () =>
        assert.deepEqual([statusOf(name), statusOf(`after: ${name}`)], [status, 'passed'], run.output),
      );
    }
    assert.equal(run.results.length, 2 * tests.length, run.output);
    assert.deepEqual([run.notices, run.log], [[], ['afterAll']]);
  });
}

// A lender marks its pages once a few tests in a row have passed, if many more are to come.
const row = (name, count) => `for (let n = 0; n < ${count}; n++) test('${name} ' + n, () => {});`;
const LOG_MARKS = `const entries = fs.readFileSync('/proc/self/smaps', 'latin1').split(/\\n(?=[0-9a-f]+-)/);
  const isMarked = ({ at }) => /VmFlags:.* uw/.test(entries.findLast((entry) => parseInt(entry, 16) <= at));
  log(trick('canMarkPages') ? [areas.early, areas.huge, areas.late, areas.long].every(isMarked) : 'no marks');`;

async function runInRow(body, env) {
  const misdeed = `test('misdeed', async () => { ${LOG_MARKS} ${body} }); test('after', isAsItWas);`;
  const source = [SET_UP, row('earlier', 16), misdeed, row('later', 16)].join('\n');
  const run = await runBorrowing(source, { preload: PRELOAD, env });
  const statuses = ['T.misdeed', 'T.after'].map((id) => run.of(id).status);
  assert.deepEqual([run.results.length, run.notices, run.log[1]], [34, [], 'afterAll'], run.output);
  return { statuses, marks: run.log[0], output: run.output };
}

// Each has a run of its own, since a page that has been put back once is no longer the twin's.
for (const [name, [body, status = 'passed']] of Object.entries(MISDEEDS)) {
  test(`marked memory is put back after a borrower that ${name}`, async (t) => {
    const { statuses, marks, output } = await runInRow(body);
    assert.deepEqual(statuses, [status, 'passed'], output);
    if (marks === 'no marks') return t.skip('the system has no userfaultfd that needs no handler');
    assert.equal(marks, 'true');
  });
}

test('a long row of loans does without userfaultfd, which many containers forbid', async () => {
  const { statuses, marks, output } = await runInRow(MISDEEDS.writes[0], { TRICKS_DENY: 'userfaultfd' });
  assert.deepEqual([statuses, marks], [['passed', 'passed'], 'no marks'], output);
});

test('the checking mode catches one page that is left unrestored', async () => {
  // A fork that goes on sharing the written page, and neither the canary nor any other, hides that page from the lender.
  const source = `test('hides a page', () => {
    trick('fill', areas.early.at + PAGE, PAGE, 9);
    log((areas.early.at + PAGE).toString(16));
    trick('linger', areas.early.at + PAGE, 0, 3000);
  });`;
  const run = await runBorrowing(source, { preload: PRELOAD, env: CHECKED });
  assert.equal(run.code, 1);
  assert.match(
    run.output,
    new RegExp(`The check of a loan failed: memory was not put back at 0x${run.log[0]}\\.`),
  );
});

test("a large block that grows does not take the place of one of the lender's", async () => {
  // A serializer keeps its bytes in a block that it grows with realloc. The blocks are too large for any gap among
  // older mappings, so they lie in a row, and the spacer keeps the last from growing where it is.
  const preload = `const v8 = require('v8');
    globalThis.source = Buffer.alloc(2 ** 27 + 2 ** 25);
    const holding = (size, value) => { const serializer = new v8.Serializer(); serializer.writeRawBytes(source.fill(value).subarray(0, size)); return serializer; };
    globalThis.freed = holding(source.length, 1).releaseBuffer();
    globalThis.spacer = Buffer.alloc(source.length);
    globalThis.grown = holding(2 ** 26 + 2 ** 23, 2);
    globalThis.more = Buffer.alloc(2 ** 16);
    gc(); gc();`;
  const source = `const look = () => { assert.true(isBorrowed()); expect.eq(freed.indexOf(2), -1); };
    for (const n of [1, 2, 3]) test('before ' + n, look);
    test('grows', async () => { look(); freed = undefined; gc(); await sleep(20); gc(); await sleep(20); grown.writeRawBytes(more); });
    test('after', look);`;
  assertAllPassed(await runBorrowing(source, { preload, nodeArgs: ['--expose-gc'] }), 5);
});

test('a lender that has written much makes a new twin, and goes on lending', async () => {
  const source = `const logTwins = () => log(fs.readFileSync('/proc/' + process.ppid + '/task/' + process.ppid + '/children', 'utf8').replace(process.pid, '').trim() || 'none');
    let bytes;
    test('before', logTwins);
    suite('large', () => {
      beforeAll(() => { bytes = Buffer.alloc(2 ** 25, 1); });
      for (let n = 0; n < 30; n++) test('t' + n, () => { expect.eq([isBorrowed(), bytes.indexOf(0)], [true, -1]); bytes[n * 4096] = 0; logTwins(); });
    });`;
  const run = await runBorrowing(source);
  assertAllPassed(run, 31);
  assert.match(run.log[1], /^\d+$/);
  assert.notEqual(run.log[1], run.log[0]);
});

test("a fork gets memory that has taken the place of one of the kernel's own mappings", async (t) => {
  // The first statement's fork finds the ring. The page is then marked as V8 marks its heap.
  const source = `test('forks twice', async () => {
    const at = trick('mapKernelsRing');
    if (at === 0) return log('no ring');
    await expect.death(() => process.exit(1));
    trick('unmapKernelsRing', at);
    const size = trick('pageSize');
    trick('map', at, size, READ | WRITE); trick('fill', at, size, 7); trick('advise', at, size, NOT_FOR_FORKS);
    await expect.exit(() => process.exit(trick('peek', at)), exitedWithCode(7));
  });`;
  const run = await runBorrowing(source, { args: ['--no-borrow'] });
  if (run.log[0] === 'no ring') return t.skip('the kernel refuses io_setup');
  assertAllPassed(run, 1);
});

// A process can end, or hang, in any phase.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { test } from 'node:test';
import { INCLUDE_NODE } from '../../support/headers.js';
import { MODES, recordedProject, testFile, WAYS } from '../../support/verdicts.js';

const FAULTS = {
  throws: ["throw new Error('broken');", /broken/],
  exits: ['process.exit(0);', /exited with code 0 during .*PHASE[\s\S]*called at \w+\.test\.cjs:1/],
  spins: ['for (;;);', /timed out after \d+ ms, during .*PHASE/],
};
const VERDICTS = {
  load: ['(load) failed'],
  beforeAll: ['a failed', 'b failed', 'next passed'],
  beforeEach: ['a failed', 'b failed', 'next passed'],
  afterEach: ['a failed', 'b failed', 'next passed'],
  afterAll: ['a passed', 'b passed', '(afterAll) failed', 'next passed'],
};

function fileWith(phase, fault) {
  const code = `console.log('last words'); ${fault}`;
  if (phase === 'load') return testFile(code);
  return testFile(
    `suite('S', () => { ${phase}({ timeout: ${fault.startsWith('for') ? 150 : 20_000} }, () => { ${code} }); test('a', () => {}); test('b', () => {}); }); test('next', () => {});`,
  );
}

for (const mode of MODES) {
  test(`a fault in any phase names it (${mode.join(' ')})`, async () => {
    const cases = Object.keys(VERDICTS).flatMap((phase) =>
      Object.keys(FAULTS).map((fault) => [phase, fault, `${phase}_${fault}.test.cjs`]),
    );
    const files = Object.fromEntries(
      cases.map(([phase, fault, file]) => [file, fileWith(phase, FAULTS[fault][0])]),
    );
    const run = await recordedProject(files).run([...mode, '--timeout=3000', '--jobs=3']);
    assert.equal(run.code, 1);
    for (const [phase, fault, file] of cases) {
      const results = run.results.filter((result) => result.file === file);
      assert.deepEqual(
        results.map(({ name, status }) => `${name} ${status}`).sort(),
        VERDICTS[phase].toSorted(),
        file,
      );
      for (const { text, output } of results.filter(({ status }) => status === 'failed')) {
        assert.match(text, new RegExp(FAULTS[fault][1].source.replace('PHASE', phase)), file);
        assert.match(output, /last words/, file);
      }
    }
  });
}

const ADDON = `#include <node_api.h>
#include <stdio.h>
#include <stdlib.h>
static napi_value Crash(napi_env env, napi_callback_info info) { fputs("from C\\n", stderr); *(volatile int*)0 = 1; return NULL; }
static napi_value Leave(napi_env env, napi_callback_info info) { exit(7); }
NAPI_MODULE_INIT() {
  napi_property_descriptor members[] = {{"crash", NULL, Crash}, {"leave", NULL, Leave}};
  napi_define_properties(env, exports, 2, members);
  return exports;
}`;

test('a native addon that segfaults or calls exit is heard, and leaves no core file', async () => {
  const folder = recordedProject({
    'addon.c': ADDON,
    'T.test.cjs': testFile(`const addon = require('./addon.node'); beforeAll(() => fs.promises.stat('.'));
      test('crashes', () => addon.crash());
      test('dies', () => expect.exit(() => addon.crash(), killedBySignal('SIGSEGV'), 'from C'));
      test('exits', () => expect.exit(() => addon.leave(), exitedWithCode(7)));`),
  });
  execFileSync('cc', ['-shared', '-fPIC', ...INCLUDE_NODE, '-o', 'addon.node', 'addon.c'], {
    cwd: folder.root,
  });
  for (const way of WAYS) {
    const run = await folder.run(way, { shell: 'ulimit -c "$(ulimit -Hc)"' });
    assert.deepEqual(run.statuses, ['T.crashes failed', 'T.dies passed', 'T.exits passed'], run.output);
    assert.match(run.of('T.crashes').text, /SIGSEGV/);
    assert.match(run.of('T.crashes').output, /from C/);
    assert.deepEqual(
      readdirSync(folder.root).filter((name) => name.startsWith('core')),
      [],
    );
  }
});

test('a test that kills its worker fails, and every other test gets one verdict', async () => {
  const run = await recordedProject({
    'T.test.cjs': testFile(`const worker = process.ppid; test('a', () => {});
      test('kills', async () => { process.kill(worker, 'SIGKILL'); await sleep(5000); }); test('b', () => {});`),
  }).run(['--style=fast']);
  assert.deepEqual(run.statuses, ['T.a passed', 'T.kills failed', 'T.b passed']);
  assert.match(run.of('T.kills').text, /worker process was killed/);
});

test('a test that stops its host does not hang the run', async () => {
  const run = await recordedProject({
    'T.test.cjs': testFile(
      "test('stops', () => { process.kill(process.ppid, 'SIGSTOP'); }); test('b', () => {});",
    ),
  }).run(['--style=fast', '--timeout=1000']);
  assert.deepEqual(run.statuses, ['T.stops failed', 'T.b passed']);
  assert.match(run.of('T.stops').text, /host process timed out/);
});

test('a concurrent test that ends a shared process fails alone', async () => {
  const run = await recordedProject({
    'T.test.cjs': testFile(`suite('S', { concurrent: true }, () => { test('slow', () => sleep(200));
      test('exits', async () => { await sleep(10); process.exit(0); }); test('hangs', { timeout: 50 }, () => sleep(5000)); });
      suite('K', { concurrent: true }, () => { test('slow', () => sleep(200)); test('aborts', async () => { await sleep(10); process.abort(); }); });`),
  }).run(['--isolation=file']);
  assert.deepEqual(run.statuses.toSorted(), [
    'K.aborts failed',
    'K.slow passed',
    'S.exits failed',
    'S.hangs failed',
    'S.slow passed',
  ]);
});

test('a crash that concurrent tests cause only together still fails the run', async () => {
  const run = await recordedProject({
    'T.test.cjs':
      testFile(`let running = 0; suite('S', { concurrent: true }, () => { for (const name of ['a', 'b'])
      test(name, async () => { if (++running > 1) process.abort(); await sleep(20); running--; }); });`),
  }).run(['--isolation=file']);
  assert.deepEqual(
    [run.code, run.statuses],
    [1, ['S.a passed', 'S.b passed', 'T.(concurrent tests) failed']],
  );
});

test('in a shared process, the test after one that closed its stdio is still heard', async () => {
  const run = await recordedProject({
    'T.test.cjs': testFile(
      "test('closes', () => { fs.closeSync(1); fs.closeSync(2); }); test('prints', () => { fs.openSync('log', 'a'); fs.writeSync(1, 'heard'); });",
    ),
  }).run(['--isolation=file']);
  assert.equal(run.of('T.prints').output, 'heard');
});

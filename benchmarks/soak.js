// node benchmarks/soak.js [FORKS] [REPEATS]: many forks with mixed deaths, then many repeats of a small suite.
// It fails on a wrong verdict, a hang, a process or file left behind, or growth in descriptors or memory.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { temporaryFolder } from '../test/support/project.js';
import { recordedProject, testFile } from '../test/support/verdicts.js';

const [forks = 20_000, repeats = 2000] = process.argv.slice(2).map(Number);
const FILES = 20;
const HANG_MS = 1_800_000;
const GROWTH_MB = 25;

/** `name: [body, status, forks]` */
const KINDS = Object.entries({
  passes: ['', 'passed', 1],
  fails: ['expect.true(false);', 'failed', 1],
  exits: ['process.exit(0);', 'failed', 1],
  segfaults: ["process.kill(process.pid, 'SIGSEGV');", 'failed', 1],
  collects: ['Array.from({ length: 1e5 }, (_, n) => ({ n })); await fs.promises.stat(".");', 'passed', 1],
  code: [
    "await expect.exit(() => { console.error('usage'); process.exit(2); }, exitedWithCode(2), 'usage');",
    'passed',
    2,
  ],
  signal: [
    "await expect.exit(() => process.kill(process.pid, 'SIGKILL'), killedBySignal('SIGKILL'));",
    'passed',
    2,
  ],
  late: [
    "await expect.death(() => { setImmediate(() => { throw new Error('late'); }); }, 'late');",
    'passed',
    2,
  ],
  survives: ['await expect.death(() => {});', 'failed', 2],
});
const RARE = Object.entries({
  aborts: ["await expect.exit(() => process.abort(), killedBySignal('SIGABRT'));", 'passed', 2],
  spins: ['await expect.death(() => { for (;;); }, { timeout: 10 });', 'failed', 2],
  leaks: ["require('node:child_process').execSync('sleep 600 &', { stdio: 'ignore' });", 'passed', 1],
});

function processesMarked(mark) {
  return readdirSync('/proc').filter((pid) => {
    try {
      return readFileSync(`/proc/${pid}/environ`, 'latin1').includes(mark);
    } catch {
      return false;
    }
  });
}

async function runClean(folder, args) {
  const tmp = temporaryFolder();
  const start = performance.now();
  const run = await folder.run(['--style=fast', '--brief', ...args], {
    env: { TMPDIR: tmp },
    timeout: HANG_MS,
  });
  assert.equal(run.signal, null, 'the run hung');
  assert.deepEqual([processesMarked(tmp), readdirSync(tmp)], [[], []], 'processes or files were left behind');
  return { ...run, seconds: ((performance.now() - start) / 1000).toFixed(0) };
}

async function mixedDeaths() {
  const tests = [];
  let forksInFile = 0;
  while (forksInFile < forks / FILES) {
    const n = tests.length;
    const [name, [body, status, count]] =
      n % 40 === 39 ? RARE[((n / 40) | 0) % RARE.length] : KINDS[n % KINDS.length];
    tests.push(`test('${name} ${n} ${status}', async () => { ${body} });`);
    forksInFile += count;
  }
  // With an afterAll, the last test gets a fork too.
  const source = testFile(`afterAll(() => {});\n${tests.join('\n')}`);
  const run = await runClean(
    recordedProject(Object.fromEntries(Array.from({ length: FILES }, (_, n) => [`${n}.test.cjs`, source]))),
    [],
  );
  assert.equal(new Set(run.results.map(({ file, id }) => file + id)).size, tests.length * FILES);
  assert.equal(run.results.length, tests.length * FILES);
  assert.deepEqual(
    run.results.filter(({ title, status }) => !title.endsWith(status)),
    [],
  );
  console.log(
    `${forksInFile * FILES} forks, ${run.results.length} verdicts, none wrong, nothing left behind, ${run.seconds} s`,
  );
}

async function manyRepeats() {
  const usage = (who, pid) =>
    `log(['${who}', fs.readdirSync('/proc/' + ${pid} + '/fd').length, /VmRSS:\\s+(\\d+)/.exec(fs.readFileSync('/proc/' + ${pid} + '/status', 'utf8'))[1] / 1024].join(' '))`;
  const folder = recordedProject(
    {
      'T.test.cjs': testFile(
        `${usage('worker', 'process.ppid')}; test('a', () => expect.death(() => process.exit(currentTest().tmpDir ? 1 : 0)));`,
      ),
    },
    `listeners: [{ onTestIterationEnd: () => ${usage('coordinator', 'process.pid')} }]`,
  );
  const run = await runClean(folder, [`--repeat=${repeats}`]);
  assert.equal(run.code, 0, run.output);
  const lines = folder.takeLog().map((line) => line.split(' '));
  for (const who of ['coordinator', 'worker']) {
    const samples = lines
      .filter(([name]) => name === who)
      .map(([, fds, mb]) => [Number(fds), Math.round(mb)]);
    const [early, late] = [samples[repeats >> 2], samples.at(-1)];
    console.log(
      `${who}, iteration ${repeats >> 2} to ${repeats}: ${early[0]} to ${late[0]} descriptors, ${early[1]} to ${late[1]} MB`,
    );
    assert.ok(late[0] <= early[0] && late[1] - early[1] < GROWTH_MB, `the ${who} grows`);
  }
}

await mixedDeaths();
await manyRepeats();

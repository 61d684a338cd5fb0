// node benchmarks/soak.js [CHILDREN] [REPEATS]: many children with mixed deaths, then many repeats of a small suite.
// It fails on a wrong verdict, a hang, a process or file left behind, or growth in descriptors or memory.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { openSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { Socket } from 'node:net';
import { createInterface } from 'node:readline';
import { temporaryFolder } from '../test/support/project.js';
import { recordedProject, testFile } from '../test/support/verdicts.js';
import { KINDS, kindOf, soakFile } from './lib/soak-tests.js';

const [children = 1_000_000, repeats = 2000] = process.argv.slice(2).map(Number);
const FILES = 10;
const MOST_TESTS_IN_FILE = 1000;
const LATEST_KILL_MS = 12;
const HANG_MS = 600_000;
const GROWTH_MB = 25;

/** `counts` is the letter in the tally of the children that count towards `wanted`. */
const PHASES = [
  {
    title: 'under the checking mode',
    wanted: children / 500,
    counts: 'b',
    env: { DEATHTEST_CHECK_LOANS: '1' },
  },
  { title: 'with --no-borrow', wanted: children / 100, counts: 'f', args: ['--no-borrow'] },
  { title: 'by default', wanted: children, counts: 'b' },
];

let seed = 1;
function random() {
  seed = (seed * 48_271) % (2 ** 31 - 1);
  return seed / (2 ** 31 - 1);
}

function processesMarked(mark) {
  return readdirSync('/proc').filter((pid) => {
    try {
      return readFileSync(`/proc/${pid}/environ`, 'latin1').includes(mark);
    } catch {
      return false;
    }
  });
}

async function runClean(folder, args, env) {
  const tmp = temporaryFolder();
  const run = await folder.run(['--style=fast', '--brief', ...args], {
    env: { TMPDIR: tmp, ...env },
    timeout: HANG_MS,
  });
  assert.equal(run.signal, null, 'the run hung');
  assert.deepEqual([processesMarked(tmp), readdirSync(tmp)], [[], []], 'processes or files were left behind');
  return run;
}

/** A child of the run writes its pid to the pipe, and then never ends by itself, so the pid stays its own. */
function killOnRequest(pipe, totals) {
  execFileSync('mkfifo', [pipe]);
  const input = new Socket({ fd: openSync(pipe, 'r+'), writable: false });
  createInterface({ input }).on('line', (line) => {
    const pid = Number(line);
    assert.ok(Number.isInteger(pid) && pid > 1, `not a pid: ${line}`);
    totals.kills++;
    setTimeout(() => process.kill(pid, 'SIGKILL'), random() * LATEST_KILL_MS);
  });
  return input;
}

function isRight({ title, status, text }) {
  const failure = KINDS[kindOf(title)][1];
  return failure ? status === 'failed' && failure.test(text) && !/code 99/.test(text) : status === 'passed';
}

async function runBatch({ wanted, counts, args = [], env }, totals) {
  const tests = Math.min(Math.ceil((wanted - totals[counts]) / FILES), MOST_TESTS_IN_FILE);
  const files = Array.from({ length: FILES }, (_, n) => [`${n}.test.cjs`, soakFile(tests, random)]);
  const folder = recordedProject({ tally: '', ...Object.fromEntries(files) });
  const victims = killOnRequest(folder.path('victims'), totals);
  const run = await runClean(folder, ['--timeout=60000', ...args], env);
  victims.destroy();
  assert.equal(new Set(run.results.map(({ file, id }) => file + id)).size, tests * FILES);
  assert.equal(run.results.length, tests * FILES);
  assert.deepEqual([run.results.filter((result) => !isRight(result)).slice(0, 3), run.notices], [[], []]);
  const tally = folder.read('tally');
  assert.ok(tally.includes(counts), 'no child was made in the way that this phase is about');
  for (const letter of tally) totals[letter]++;
  totals.verdicts += run.results.length;
  rmSync(folder.root, { recursive: true });
}

async function mixedDeaths(phase) {
  const totals = { b: 0, f: 0, verdicts: 0, kills: 0 };
  const start = performance.now();
  while (totals[phase.counts] < phase.wanted) await runBatch(phase, totals);
  const seconds = ((performance.now() - start) / 1000).toFixed(0);
  console.log(
    `${phase.title}: ${totals.b} borrowers and ${totals.f} forks, ${totals.kills} of them killed at random; ` +
      `${totals.verdicts} verdicts, none wrong, nothing left behind, ${seconds} s`,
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

for (const phase of PHASES) await mixedDeaths(phase);
await manyRepeats();

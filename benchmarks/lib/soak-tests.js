// The test file that the soak runs. Each test's title says what has to become of it.
import { testFile } from '../../test/support/verdicts.js';

/**
 * Every child calls `begin` first. It tallies whether the child is borrowed, which shows in the parent's title, and
 * ends the child with a code that no kind expects if an earlier one's writes are still there.
 */
const HELPERS = `
const state = { owners: [], bytes: Buffer.alloc(2 ** 15, 1) };
function begin(depth = 0) {
  process.title = 'is ' + process.pid;
  const isBorrowed = fs.readFileSync('/proc/' + process.ppid + '/cmdline', 'latin1').startsWith(process.title + '\\0');
  fs.appendFileSync(__dirname + '/tally', isBorrowed ? 'b' : 'f');
  if (state.owners.length !== depth || !state.bytes.equals(Buffer.alloc(2 ** 15, depth + 1))) process.reallyExit(99);
  state.owners.push(process.pid);
  state.bytes.fill(depth + 2);
}
const statement = (body) => () => { begin(1); return body(); };
const usage = () => expect.exit(statement(() => { console.error('usage'); process.exit(2); }), exitedWithCode(2), 'usage');
const askToBeKilled = () => fs.appendFileSync(__dirname + '/victims', process.pid + '\\n');
async function churn() {
  askToBeKilled();
  for (const listener = () => {}; ; state.owners = Array.from({ length: 5000 }, (_, n) => ({ n }))) {
    state.bytes = Buffer.alloc(2 ** 18, 7);
    process.on('SIGUSR2', listener).off('SIGUSR2', listener);
    await fs.promises.stat('.');
  }
}
// With an afterAll, the last test gets a process too.
afterAll(() => {});`;

/** `name: [body, failure?]`. A kind that has to fail says what its message has to match. */
const COMMON = {
  passes: [''],
  fails: ['expect.true(false);', /false/],
  exits: ['process.exit(0);', /code 0/],
  segfaults: ["process.kill(process.pid, 'SIGSEGV');", /SIGSEGV/],
  'exits in statements': ['for (let n = 0; n < 4; n++) await usage();'],
  'has a statement signalled': [
    "await expect.exit(statement(() => process.kill(process.pid, 'SIGKILL')), killedBySignal('SIGKILL'));",
  ],
  'has a statement throw late': [
    "await expect.death(statement(() => { setImmediate(() => { throw new Error('late'); }); }), 'late');",
  ],
  'has a statement survive': ['await expect.death(statement(() => {}));', /failed to die/],
};
const RARE = {
  'is killed at random': ['await churn();', /SIGKILL/],
  'is killed at random while it lends': [
    'await usage(); askToBeKilled(); for (;;) await usage();',
    /SIGKILL/,
  ],
  'has a statement killed at random': ["await expect.exit(statement(churn), killedBySignal('SIGKILL'));"],
  collects: ['Array.from({ length: 1e5 }, (_, n) => ({ n })); await fs.promises.stat(".");'],
  aborts: ["await expect.exit(statement(() => process.abort()), killedBySignal('SIGABRT'));"],
  spins: ['await expect.death(statement(() => { for (;;); }), { timeout: 10 });', /10 ms/],
  leaks: ["require('node:child_process').execSync('sleep 600 &', { stdio: 'ignore' });"],
};
const RARE_SHARE = 0.08;

export const KINDS = { ...COMMON, ...RARE };
export const kindOf = (title) => title.replace(/ \d+$/, '');

export function soakFile(count, random) {
  const tests = Array.from({ length: count }, (_, n) => {
    const names = Object.keys(random() < RARE_SHARE ? RARE : COMMON);
    const name = names[Math.floor(random() * names.length)];
    return `test('${name} ${n}', async () => { begin(); ${KINDS[name][0]} });`;
  });
  return testFile([HELPERS, ...tests].join('\n'));
}

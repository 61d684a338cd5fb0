// Plain Node is the oracle: a program has to do the same as a statement and as a test's body, however its process is made.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { repository } from '../support/project.js';
import { BORROWING } from '../support/verdicts.js';
import { CORPUS, mixtures } from './corpus.js';
import { differences, observer } from './observe.js';

const sees =
  (...names) =>
  ({ name }) =>
    names.some((seen) => name === `sees ${seen}`);
const inBody = (matches) => (difference) =>
  difference.role === 'body' && difference.aspect !== 'status' && matches(difference);

/** The rows of the table in the docs, each with the differences that it explains. */
const DOCUMENTED = {
  'the main program': sees('main program'),
  'the command line': sees('command line'),
  variables: sees('our variable'),
  'descriptors and threads': sees('descriptors', 'threads'),
  'the process group': sees('process group'),
  'core files': sees('core limit'),
  uptime: sees('uptime'),
  'an uncaught error in a test': inBody(
    (difference) =>
      /then (uncaught error|unhandled rejection)$/.test(difference.name) || sees('listeners')(difference),
  ),
  'an exit code in a test': inBody(
    ({ name, aspect }) => aspect === 'output' && /(exit listener|signal-exit).*then exitCode$/.test(name),
  ),
  'late work in a test': inBody(({ warnings }) => warnings.some((warning) => warning.startsWith('Leak:'))),
  'last output of a test': inBody(
    ({ name, aspect, way }) =>
      aspect === 'output' &&
      (name === 'output from an exit handler, then no work' ||
        (way === 'threadsafe' && name === 'signal-exit, then no work')),
  ),
};

const WAYS = {
  borrowed: BORROWING,
  forked: ['--style=fast', '--no-borrow'],
  threadsafe: ['--style=threadsafe'],
};
const SEED = Number(process.env.ORACLE_SEED ?? 20);
const programs = [...CORPUS, ...mixtures(SEED, Number(process.env.ORACLE_MIXTURES ?? 20))];
const rowFor = (difference) => Object.keys(DOCUMENTED).find((row) => DOCUMENTED[row](difference));

async function compare(oracle, plain, some, role, way, flags = WAYS[way]) {
  const observed = await (role === 'body' ? oracle.asBodies(flags) : oracle.asStatements(flags));
  return differences(some, plain, observed).map((difference) => ({ ...difference, role, way }));
}

test(`${programs.length} programs begin and end as under plain Node (seed ${SEED})`, async (t) => {
  const oracle = observer(programs);
  const plain = await oracle.withPlainNode();
  const rowsSeen = new Set();
  for (const way of Object.keys(WAYS)) {
    for (const role of ['statement', 'body']) {
      await t.test(`as a ${role}, ${way}`, async () => {
        // Only the statement needs a new process for that.
        const flags =
          role === 'statement' && way === 'threadsafe'
            ? ['--style=fast', '--gtest_death_test_style=threadsafe']
            : undefined;
        const found = await compare(oracle, plain, programs, role, way, flags);
        for (const difference of found) rowsSeen.add(rowFor(difference));
        assert.deepEqual(
          found.filter((difference) => !rowFor(difference)),
          [],
        );
      });
    }
  }
  assert.deepEqual(
    Object.keys(DOCUMENTED).filter((row) => !rowsSeen.has(row)),
    [],
    'rows that no longer hold',
  );
});

test('the docs have those rows, and no other', () => {
  const page = readFileSync(join(repository, 'docs/like-node.md'), 'utf8');
  const table = page.slice(page.indexOf('| what differs |')).split('\n\n')[0];
  const rows = table
    .trim()
    .split('\n')
    .slice(2)
    .map((line) => line.split('|')[1].trim());
  assert.deepEqual(rows, Object.keys(DOCUMENTED));
});

test('a planted difference is caught in the status, the output and the files', async () => {
  const some = CORPUS.filter(({ name }) => name === 'exit listener, then exit 78');
  const preload = `const { exit } = process;
    process.exit = (code) => { process.removeAllListeners('exit'); console.error('planted'); exit(code + 1); };`;
  const oracle = observer(some, { preload });
  const plain = await oracle.withPlainNode();
  const unexplained = async (role) =>
    (await compare(oracle, plain, some, role, 'forked'))
      .filter((each) => !rowFor(each))
      .map(({ aspect }) => aspect);
  assert.deepEqual(await unexplained('statement'), ['status', 'stdout', 'stderr', 'files']);
  assert.deepEqual(await unexplained('body'), ['status', 'output', 'files']);
});

import { relative } from 'node:path';
import { start } from '../../support/project.js';
import { BORROWING, recordedProject, STYLES } from '../../support/verdicts.js';

/** A process for each test in both styles, and one for the file. */
export const MODES = [
  ...STYLES.map((style) => (style === 'fast' ? BORROWING : [`--style=${style}`])),
  ['--isolation=file'],
];

const HEADER =
  `const { test, it, describe, suite, before, after, beforeEach, afterEach, mock } = require('node:test');
const assert = require('node:assert'); const { setTimeout: sleep } = require('node:timers/promises');
const fail = () => assert.fail('on purpose'); const pass = () => {};
const log = (line) => require('node:fs').appendFileSync('log', line + '\\n');`.replaceAll('\n', ' ');
const REQUIRE =
  "import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);";

/** The sources start on line 1. A name without an extension is CommonJS. */
export function nodeProject(programs, files = {}) {
  const entries = Object.entries(programs).map(([name, source]) => [
    name.includes('.') ? name.replace('.', '.test.') : `${name}.test.cjs`,
    `${/\.m[jt]s$/.test(name) ? REQUIRE : ''}${HEADER} ${source}`,
  ]);
  const folder = recordedProject({ ...Object.fromEntries(entries), 'reporter.cjs': REPORTER, ...files });
  return { ...folder, testFiles: entries.map(([file]) => file) };
}

const REPORTER = `module.exports = async function* (events) {
  const titles = [];
  for await (const { type, data } of events) {
    if (type === 'test:start') titles.splice(data.nesting, Infinity, data.name);
    if (type !== 'test:pass' && type !== 'test:fail') continue;
    const isTodo = data.todo !== undefined && data.todo !== false;
    // From Node 22 on, a skipped test that fails is counted as skipped. Inside a suite or a test, it still fails that.
    const countsAsSkip = data.skip !== undefined && data.nesting === 0 && !process.version.startsWith('v20.');
    const status = isTodo ? 'todo' : type === 'test:fail' && !countsAsSkip ? 'failed' : data.skip !== undefined ? 'skipped' : 'passed';
    const title = [...titles.slice(0, data.nesting), data.name].join(' > ');
    yield JSON.stringify({ file: data.file, title, status, isSuite: data.details.type === 'suite' }) + '\\n';
  }
};`;

/** `{ tests, failed }` for each file. `tests` holds "suite > test: status", and `failed` counts suites and files too. */
function byFile(rows) {
  const files = {};
  for (const { file, title, status, isTest } of rows) {
    files[file] ??= { tests: [], failed: false };
    if (isTest) files[file].tests.push(`${title}: ${status}`);
    files[file].failed ||= status === 'failed';
  }
  for (const { tests } of Object.values(files)) tests.sort();
  return files;
}

export async function verdictsOfNode({ root, testFiles }, args = []) {
  const { stdout } = await start(
    process.execPath,
    ['--test', '--test-reporter=./reporter.cjs', ...args, ...testFiles],
    { cwd: root },
  ).ended;
  const rows = stdout.split('\n').filter(Boolean).map(JSON.parse);
  return byFile(
    rows.map(({ file, title, status, isSuite }) => ({
      file: relative(root, file.replace('file://', '')),
      title,
      status,
      // A skipped suite has no tests, and is reported in their place.
      isTest: (!isSuite || status === 'skipped') && !/\.test\.\w+$/.test(title),
    })),
  );
}

export function verdictsOf({ results }) {
  return byFile(
    results.flatMap(({ file, suiteTitles, title, status, kind, subtests = [] }) => {
      const titles = suiteTitles.at(-1) === title ? suiteTitles : [...suiteTitles, title];
      return [{ titles: [], status }, ...subtests].map((each) => ({
        file,
        title: [...titles, ...each.titles].join(' > '),
        status: each.status,
        isTest: kind === 'test',
      }));
    }),
  );
}

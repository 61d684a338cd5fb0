// Runs a table of tests through the real command, and compares what became of each.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from './project.js';

/** CI narrows this for the further Node versions. */
export const STYLES = process.env.STYLES?.split(',') ?? ['fast', 'threadsafe'];
export const BORROWING = ['--style=fast', '--borrow'];
/** The flags for each way to make a process. */
export const WAYS = [
  ...STYLES.map((style) => (style === 'fast' ? BORROWING : [`--style=${style}`])),
  ...(STYLES.includes('fast') ? [['--style=fast', '--no-borrow']] : []),
];
export const MODES = WAYS.flatMap((way) => ['test', 'file'].map((level) => [...way, `--isolation=${level}`]));

export const PRELUDE =
  `const { suite, test, beforeAll, afterAll, beforeEach, afterEach, expect, assert, skip, currentTest, environment,
  command, script, exitedWithCode, killedBySignal, fixture, paramSuite, typedSuite, range, bools, combine, recordProperty, trace,
} = require('deathtest'); const fs = require('node:fs'); const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const log = (line) => fs.appendFileSync(__dirname + '/log', line + '\\n');`.replaceAll('\n', ' ');

/** A CommonJS test file. `source` starts on line 1. */
export const testFile = (source) => `${PRELUDE} ${source}`;

const RECORDER = `const { appendFileSync } = require('node:fs');
const save = (kind) => (value) => appendFileSync(process.env.RESULTS, JSON.stringify({ [kind]: value }) + '\\n');
exports.listener = { onTestEnd: save('result'), onTestDisabled: save('result'), onNotice: save('notice') };`;

/** A project whose `run` also gives every result and notice. `config` is the inside of an object literal. */
export function recordedProject(files, config = '') {
  const folder = project({
    'recorder.cjs': RECORDER,
    'deathtest.config.cjs': `${PRELUDE}\nmodule.exports = { listeners: [require('./recorder.cjs').listener], ${config} };`,
    log: '',
    ...files,
  });
  let count = 0;
  function start(args, options = {}) {
    const name = `results-${count++}`;
    folder.write(name, '');
    const { child, ended } = folder.start(args, {
      ...options,
      env: { RESULTS: folder.path(name), ...options.env },
    });
    const collect = (run) => {
      const heard = folder.read(name).split('\n').filter(Boolean).map(JSON.parse);
      const results = heard.flatMap(({ result }) => result ?? []);
      for (const result of results) result.text = result.parts.map(({ message }) => message).join('\n');
      const notices = heard.flatMap(({ notice }) => notice ?? []);
      const statuses = results.map(({ id, status }) => `${id} ${status}`);
      return { ...run, results, notices, statuses, of: (id) => results.find((result) => result.id === id) };
    };
    return { child, ended: ended.then(collect) };
  }
  const takeLog = () => {
    const lines = folder.read('log').split('\n').filter(Boolean);
    folder.write('log', '');
    return lines;
  };
  return { ...folder, start, run: (args, options) => start(args, options).ended, takeLog };
}

/** Goes before a table's own tests. It makes the file large enough for a worker to warm up, and for its host to lend. */
const PADDING = "for (let n = 0; n < 16; n++) test('padding' + n, () => {});";

/** Forced borrowing stands for the defaults only in part, so a table that has it also gets a run with no such flag. */
function withDefaults(modes) {
  const forced = modes.find((mode) => mode.includes('--borrow'));
  const defaults = forced ? [[forced.filter((flag) => !BORROWING.includes(flag)), PADDING]] : [];
  return [...modes.map((mode) => [mode, '']), ...defaults];
}

/**
 * Each row is `name: [body, status, expectations?]`. The body is a function, whose text goes into a test file,
 * or a string. An expectation is a RegExp for the messages, or `{ text, output, warning, options }`.
 */
export function verdictTable(
  title,
  rows,
  { modes = MODES, before = '', files = {}, nodeArgs, home, env } = {},
) {
  const entries = Object.entries(rows).map(([name, [body, status, wanted = {}]]) => ({
    name,
    body,
    status,
    ...(wanted instanceof RegExp ? { text: wanted } : wanted),
  }));
  const tests = entries.map(
    ({ name, body, options = {} }) => `test('${name}', ${JSON.stringify(options)}, ${body});`,
  );
  for (const [mode, padding] of withDefaults(modes)) {
    test(`${title} (${[...(padding ? ['defaults'] : []), ...mode].join(' ')})`, async (t) => {
      const run = await recordedProject({
        'T.test.cjs': testFile(`${before};${padding}\n${tests.join('\n')}`),
        ...files,
      }).run(mode, { nodeArgs, home, env });
      for (const { name, status, text, output, warning } of entries) {
        await t.test(name, () => {
          const result = run.of(`T.${name}`);
          assert.equal(result?.status, status, result?.text ?? run.output);
          if (text) assert.match(result.text, text);
          if (output) assert.match(result.output, output);
          if (warning) assert.match(result.warnings.join('\n'), warning);
        });
      }
      assert.deepEqual(
        run.results.map(({ name }) => name),
        [
          ...Array.from({ length: padding ? 16 : 0 }, (_, n) => `padding${n}`),
          ...entries.map(({ name }) => name),
        ],
        run.output,
      );
      assert.equal(run.code, entries.some(({ status }) => status === 'failed') ? 1 : 0);
    });
  }
}

export async function until(condition, what) {
  for (const start = Date.now(); !condition(); ) {
    assert.ok(Date.now() - start < 30_000, `gave up waiting for ${what}`);
    await new Promise((resolve) => setTimeout(resolve, 10));
  }
}

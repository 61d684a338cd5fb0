// Runs programs with plain Node, as death statements and as the bodies of tests. Each run gives, for each program,
// `{ status, stdout, stderr, files }`. A test's output is one text, so for bodies both streams are in `output`.
import assert from 'node:assert/strict';
import { closeSync, mkdirSync, openSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { runUnder } from '../guest/support.js';
import { repository, start } from '../support/project.js';
import { recordedProject, testFile } from '../support/verdicts.js';
import { buildAddon } from './addon.js';

const PACKAGES = join(repository, 'test/oracle/packages/package.json');
const PRELUDE = `const fs = require('node:fs'); const addonPath = ${JSON.stringify(buildAddon())}; const addon = () => require(addonPath);
const load = require('node:module').createRequire(${JSON.stringify(PACKAGES)});\n`;

/** Stacks name the runner's frames, and native ones hold addresses. */
const withoutStacks = (text) =>
  text
    .split('\n')
    .filter((line) => line.trim() !== '' && !/^\s+at |^ *\d+: |^-----/.test(line))
    .join('\n');

const filesIn = (folder) =>
  Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'utf8')]));

/** What a test's verdict says of how its program ended. */
function statusOfBody({ status, text, warnings }) {
  const told = /(?:exited with code|was killed by|set the exit code to|exitCode was left at) (\w+)/.exec(
    [text, ...warnings].join('\n'),
  );
  if (told) return told[1];
  return status === 'passed' ? '0' : /^(Uncaught exception|Unhandled rejection): /.test(text) ? '1' : text;
}

/** `preload` is the source of a module that the runner loads first. */
export function observer(programs, { preload = '' } = {}) {
  const project = recordedProject({
    'preload.cjs': preload,
    ...Object.fromEntries(programs.map(({ source }, index) => [`programs/${index}.cjs`, PRELUDE + source])),
  });
  let runs = 0;
  const newFolders = () => {
    const run = runs++;
    return programs.map(
      (_, index) =>
        mkdirSync(project.path(`runs/${run}/${index}`), { recursive: true }) &&
        project.path(`runs/${run}/${index}`),
    );
  };
  const programOf = (index) => project.path(`programs/${index}.cjs`);

  async function withPlainNode() {
    const seen = [];
    for (const [index, cwd] of newFolders().entries()) {
      const paths = [`${cwd}.stdout`, `${cwd}.stderr`];
      const fds = paths.map((path) => openSync(path, 'a'));
      const { code, signal } = await start(process.execPath, [programOf(index)], {
        cwd,
        stdio: ['ignore', ...fds],
      }).ended;
      for (const fd of fds) closeSync(fd);
      const [stdout, stderr] = paths.map((path) => withoutStacks(readFileSync(path, 'utf8')));
      seen.push({ status: `${signal ?? code}`, stdout, stderr, files: filesIn(cwd) });
    }
    return seen;
  }

  async function runTests(bodyOf, flags) {
    const folders = newFolders();
    const name = `run${runs}.test.cjs`;
    const tests = folders.map(
      (folder, index) =>
        `test('t${index}', ${bodyOf(JSON.stringify(programOf(index)), JSON.stringify(folder))});`,
    );
    project.write(name, testFile(tests.join('\n')));
    const run = await project.run([name, '--preload=./preload.cjs', ...flags], { timeout: 600_000 });
    assert.equal(run.results.length, programs.length, run.output);
    // A note would mean that the processes were not made in the way that was asked for.
    assert.deepEqual(run.notices, []);
    return run.results.map((result, index) => ({
      result,
      folder: folders[index],
      files: filesIn(folders[index]),
    }));
  }

  const statementBody = (program, cwd) => `async () => fs.writeFileSync(${cwd} + '.json', JSON.stringify(
    await expect.exit(() => void require(${program}), () => true, { cwd: ${cwd} })))`;

  function readStatement(folder) {
    const { code, signal, stdout, stderr } = JSON.parse(readFileSync(`${folder}.json`, 'utf8'));
    return {
      status: `${signal ?? code}`,
      stdout: withoutStacks(stdout),
      stderr: withoutStacks(stderr),
      files: filesIn(folder),
    };
  }

  async function asStatements(flags) {
    return (await runTests(statementBody, flags)).map(({ folder }) => readStatement(folder));
  }

  /** In another runner, an assertion whose statement just runs out of work throws, so that output is read from its message. */
  async function asStatementsUnder(runner, hasAddon) {
    const folders = newFolders();
    const tests = folders.map((folder, index) => {
      const [program, cwd] = [programOf(index), folder].map((path) => JSON.stringify(path));
      return `test('t${index}', () => observe(() => void require(${program}), ${cwd}));`;
    });
    const observe = `async function observe(statement, cwd) {
      const seen = {};
      const keep = (name) => matchers.truly((text) => { seen[name] = text; return true; });
      const isSeen = (status) => Boolean(Object.assign(seen, status));
      await expect.exit(statement, isSeen, { cwd, stdout: keep('stdout'), stderr: keep('stderr') }).catch(({ message }) => {
        if (!message.includes('Result: failed to die.')) throw new Error(message);
        const shown = (label) => [...message.matchAll(/^\\[  (\\w+) +\\] (.*)/gm)].filter((line) => line[1] === label).map((line) => line[2]).join('\\n');
        Object.assign(seen, { code: 0, stdout: shown('STDOUT'), stderr: shown('DEATH') });
      });
      fs.writeFileSync(cwd + '.json', JSON.stringify(seen));
    }`;
    const run = await runUnder(runner, [observe, ...tests].join('\n'), {
      hasAddon,
      env: { FORCE_COLOR: undefined },
    });
    assert.deepEqual(
      [...run.failures].filter(([, failure]) => failure),
      [],
    );
    return folders.map(readStatement);
  }

  async function asBodies(flags) {
    const body = (program, cwd) => `() => { process.chdir(${cwd}); require(${program}); }`;
    return (await runTests(body, flags)).map(({ result, files }) => ({
      status: statusOfBody(result),
      output: withoutStacks(result.output),
      files,
      warnings: result.warnings,
    }));
  }

  return { withPlainNode, asStatements, asStatementsUnder, asBodies };
}

const linesOf = (...texts) => texts.flatMap((text) => text.split('\n').filter(Boolean)).sort();

/** Each is `{ name, aspect, wanted, got, warnings }`. */
export function differences(programs, plain, observed) {
  return programs.flatMap(({ name }, index) => {
    const { warnings = [], ...got } = observed[index];
    const wanted = { ...plain[index], output: linesOf(plain[index].stdout, plain[index].stderr) };
    if ('output' in got) got.output = linesOf(got.output);
    return Object.keys(got)
      .filter((aspect) => JSON.stringify(got[aspect]) !== JSON.stringify(wanted[aspect]))
      .map((aspect) => ({ name, aspect, wanted: wanted[aspect], got: got[aspect], warnings }));
  });
}

// Projects whose tests can tell a loan from a fork, and can work on raw memory through tricks.cc.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { INCLUDE_NODE } from '../../support/headers.js';
import { repository, temporaryFolder } from '../../support/project.js';
import { BORROWING, recordedProject, testFile } from '../../support/verdicts.js';

export const library = join(temporaryFolder(), 'tricks.so');
execFileSync('c++', [
  '-std=c++17',
  '-shared',
  '-fPIC',
  ...INCLUDE_NODE,
  '-o',
  library,
  join(repository, 'test/system/native/tricks.cc'),
]);

/** A process's title is in its memory, so a borrower's shows as its parent's too. */
const HELPERS = `const fs = require('node:fs');
let call;
globalThis.trick = (...args) => {
  if (!call) { const holder = { exports: {} }; process.dlopen(holder, ${JSON.stringify(library)}); call = holder.exports; }
  return call(...args);
};
globalThis.isBorrowed = () => {
  process.title = 'is ' + process.pid;
  return fs.readFileSync('/proc/' + process.ppid + '/cmdline', 'latin1').startsWith(process.title + '\\0');
};
Object.assign(globalThis, { READ: 1, WRITE: 2, DISCARD: 4, NOT_FOR_FORKS: 10, HUGE_PAGES: 14, PAGE_OUT: 21 });`;

/** `preload` runs in the worker, before its twin is made. The afterAll hook shows whether the host lived to the end. */
export function runBorrowing(source, { preload = '', args = [], env, files, ...options } = {}) {
  const folder = recordedProject({
    'helpers.cjs': `${HELPERS}\n${preload}`,
    'T.test.cjs': testFile(`afterAll(() => log('afterAll'));\n${source}`),
    ...files,
  });
  return folder
    .run([...BORROWING, '--jobs=1', '--preload=./helpers.cjs', ...args], {
      env: { LD_PRELOAD: library, ...env },
      ...options,
    })
    .then((run) => ({ ...run, log: folder.takeLog() }));
}

export function assertAllPassed(run, count) {
  assert.equal(run.code, 0, run.output);
  assert.equal(run.results.filter(({ status }) => status === 'passed').length, count, run.output);
  assert.deepEqual(run.notices, []);
}

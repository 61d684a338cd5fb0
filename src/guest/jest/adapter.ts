import type { Global } from '../../system/node/realm.js';
import { connectToProcess, restoreProcess } from '../../system/node/restore-process.js';
import { describeMissing, filesOfPackages, type Runner } from '../runner.js';
import { fileOf } from '../shared/origins.js';
import { pathOf } from '../shared/paths.js';
import { whenPushed } from '../shared/soft-failures.js';
import { ENTRIES, expectStateIn, type Runtime, stateIn } from './circus.js';
import { coverageOf } from './coverage.js';
import { describeRun, findMissingPart, replay } from './replay.js';
import { TestFile } from './test-file.js';

/** The methods of jest's consoles all end in these two. */
const CONSOLE_ENDS = ['_log', '_logError'];
const GOES_TO_STDERR = ['error', 'warn', 'assert'];
const UNKNOWN_TEST =
  'jest does not tell concurrent tests of the same name apart. Give each a name of its own.';

let seen: Global = globalThis;
let followed: TestFile | undefined;

/** A file from `setupFiles` may import deathtest before jest is ready to be followed. */
function testFile(): TestFile | undefined {
  if (followed?.seen === seen) return followed;
  const state = stateIn(seen);
  followed = state && new TestFile(seen, state);
  return followed;
}

function whyNoReplay(file: TestFile): string | undefined {
  const missing = file.isFollowed ? findMissingPart(file.runtime) : 'list of event handlers';
  if (missing) return describeMissing('jest', missing);
  return file.current() ? undefined : UNKNOWN_TEST;
}

const log = (type: string, text: string): boolean =>
  (GOES_TO_STDERR.includes(type) ? process.stderr : process.stdout).write(`${text}\n`);

export const jest: Runner = {
  name: 'jest',
  files: filesOfPackages('jest'),
  isScheduler: (file) => file.includes('/node_modules/jest-circus/'),
  attach(global) {
    seen = global;
    testFile();
  },
  locate() {
    const file = testFile();
    if (!file) return undefined;
    const entry = file.current();
    return {
      file: entry ? (expectStateIn(seen)?.testPath ?? '') : '',
      path: entry ? pathOf(ENTRIES, entry) : [],
      isTest: entry?.type === 'test',
      node: entry ?? {},
      // jest 29 starts a concurrent test before it counts that, and never tries one again.
      attempt: entry?.type === 'test' ? Math.max(entry.invocations, 1) : 0,
      clock: () => entry && file.clockOf(entry),
      whyNoReplay: whyNoReplay(file),
      describeRun: () => describeRun(file.runtime as Runtime),
    };
  },
  replay,
  coverage: () => coverageOf(testFile()?.runtime, seen),
  holdTest: (verdict) => testFile()?.hold(verdict),
  stepAside({ seen, isRunners, fail }) {
    for (const each of [console, seen.console])
      for (const name of CONSOLE_ENDS) if (isRunners(Reflect.get(each, name))) Reflect.set(each, name, log);
    if (seen.process === process) return;
    // Tests have a stand-in for `process`, so nothing on the real one can be theirs.
    restoreProcess((value) => !fileOf(value).startsWith('node:'));
    connectToProcess(seen.process, isRunners);
    // That is where a snapshot that differs is noted.
    const state = expectStateIn(seen);
    if (state) state.suppressedErrors = whenPushed(fail);
  },
  isOwnFailure: (error) => 'matcherResult' in error,
};

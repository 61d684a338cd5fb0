import { now } from '../../common/protocol/clock.js';
import { type Clock, describeMissing, filesOfPackages, type Place, type Runner } from '../runner.js';
import { findLoadedFile } from '../shared/origins.js';
import { pathOf } from '../shared/paths.js';
import { noteSurroundings } from '../shared/surroundings.js';
import { describeRun, replay, type Survey, survey } from './replay.js';
import { MOCHA_FILE, type Mocha, type MochaRunner, NODES, type Node, type Runnable } from './tree.js';

const NOT_SEEN =
  'mocha has not been seen to start. Import deathtest at the top of the file, and make the assertion in a test or a hook.';
/** Stands for the time in which the files load. */
const LOADING = {};

let mochaFile: string | undefined;
let running: { mocha: Mocha; runner: MochaRunner; known: Survey | undefined } | undefined;
/** When a test or hook last began or ended. */
let stepStart = 0;

/** mocha loads all files before it runs any, so one that imports deathtest at its top comes in time for this. */
function hearOfRuns(prototype: Mocha): void {
  const { run } = prototype;
  prototype.run = function (done) {
    const known = Array.isArray(this.suite?._beforeAll) ? survey(this) : undefined;
    const runner = run.call(this, done);
    running = { mocha: this, runner, known };
    // Global set-up runs in between, and its variables are meant for the tests.
    runner.once('start', noteSurroundings);
    for (const event of ['test', 'hook', 'hook end', 'test end'])
      runner.on(event, () => {
        stepStart = now();
      });
    return runner;
  };
}

function clockOf(step: Runnable, start: number): Clock | undefined {
  const timeout = step.timeout();
  let end = start + timeout;
  if (!timeout) return undefined;
  return {
    timeout,
    left: () => end - now(),
    restart() {
      // An assertion that is not awaited outlives its test, whose timer this would set again.
      if (stepStart !== start) return;
      end = now() + timeout;
      // At the end, mocha compares the whole duration with this.
      step.timeout(end - start);
    },
  };
}

function placeIn({ mocha, known }: NonNullable<typeof running>, step: Runnable): Place {
  const { _beforeAll = [], _afterAll = [] } = step.parent;
  const isOfSuite = _beforeAll.includes(step) || _afterAll.includes(step);
  const test = step.type === 'test' ? step : step.ctx?.currentTest;
  const node: Node = isOfSuite || !test ? step.parent : test;
  const file = node.file ?? '';
  const start = stepStart;
  return {
    file,
    path: pathOf(NODES, node.type ? (node.retriedTest?.() ?? node) : node),
    isTest: node.type === 'test',
    node,
    clock: () => clockOf(step, start),
    whyNoReplay: known ? undefined : describeMissing('mocha', 'lists of hooks'),
    describeRun: () => describeRun(mochaFile as string, mocha, known as Survey, file),
  };
}

export const mocha: Runner = {
  name: 'mocha',
  files: filesOfPackages('mocha', 'workerpool'),
  isScheduler: (file) => file.includes('/node_modules/mocha/lib/runner.'),
  attach() {
    if (mochaFile) return;
    mochaFile = findLoadedFile(MOCHA_FILE);
    const prototype = mochaFile && require(mochaFile).prototype;
    if (typeof prototype?.run === 'function') hearOfRuns(prototype);
  },
  locate() {
    const step = running?.runner.currentRunnable;
    if (running && step) return placeIn(running, step);
    if (!mochaFile) return undefined;
    return {
      file: '',
      path: [{ name: 'load', twin: 0 }],
      isTest: false,
      node: LOADING,
      whyNoReplay: NOT_SEEN,
      describeRun() {},
    };
  },
  replay,
};

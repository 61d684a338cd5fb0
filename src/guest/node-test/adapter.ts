import { resolve } from 'node:path';
import { poseAs } from '../../system/node/process-object.js';
import { findRunning, isNodeTestLoaded } from '../../system/node/test-runner/running.js';
import {
  isRoot,
  isSuite,
  NODE_TEST_FILES,
  NODE_TEST_SCHEDULER,
  type NodeTest,
} from '../../system/node/test-runner/shapes.js';
import { runAsMain, steerNodeTest } from '../../system/node/test-runner/steer.js';
import type { Replay, Runner } from '../runner.js';
import { timerClock } from '../shared/clocks.js';
import { pathOf, type Tree } from '../shared/paths.js';
import { Progress } from '../shared/progress.js';
import { surroundings } from '../shared/surroundings.js';

const UNKNOWN_TEST =
  'node:test does not tell which of the concurrent tests this is for. Move the assertion into the test, or drop the concurrency.';
/** Stands for the file, since Node makes its root only for the first test. */
const WHOLE_FILE = {};

const TESTS: Tree<NodeTest> = {
  parentOf: (test) => test.parent ?? undefined,
  // With --test-isolation=none, the tests of all files are siblings.
  siblingsOf: (test, parent) => parent.subtests.filter(({ entryFile }) => entryFile === test.entryFile),
  nameOf: (test) => test.name,
};

const fileOf = (test: NodeTest | undefined): string =>
  resolve(surroundings.cwd, test?.entryFile ?? surroundings.argv[1] ?? '');

async function replay(plan: Replay<undefined>): Promise<void> {
  const progress = new Progress(TESTS, plan);
  // Subtests are steps of their test, unless they run side by side.
  const isStep = ({ parent }: NodeTest): boolean =>
    parent !== null && !isRoot(parent) && !isSuite(parent) && parent.concurrency <= 1;
  steerNodeTest({
    needs: (test) => progress.needs(test) || isStep(test),
    noteFailure: (error) => progress.noteFailure(error),
    hasEnded: (test) => (isRoot(test) || progress.isPlace(test)) && Boolean(progress.end()),
  });
  poseAs([process.execPath, plan.file, ...process.argv.slice(2)]);
  runAsMain(plan.file);
}

export const nodeTest: Runner = {
  name: 'node:test',
  files: NODE_TEST_FILES,
  isScheduler: (file) => NODE_TEST_SCHEDULER.test(file),
  locate() {
    if (!isNodeTestLoaded()) return undefined;
    const running = findRunning();
    const { holder, step } = typeof running === 'object' ? running : {};
    const isFile = !holder || isRoot(holder);
    // A hook keeps the time of its first run.
    const start = step === holder && holder?.startTime ? Number(holder.startTime) / 1e6 : undefined;
    return {
      file: running ? fileOf(holder) : '',
      path: holder ? pathOf(TESTS, holder) : [],
      isTest: !isFile && !isSuite(holder),
      node: isFile ? WHOLE_FILE : holder,
      clock: () => (start ? timerClock(step?.timeout ?? 0, start) : undefined),
      whyNoReplay: running ? undefined : UNKNOWN_TEST,
      describeRun() {},
    };
  },
  replay,
};

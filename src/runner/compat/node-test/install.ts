// Makes node:test give our tests. Node's own code still reads the definitions and runs each test with its hooks and
// subtests, so verdicts are those of this very version of Node. We take over only when and where a test runs, and how
// it is reported. Nothing happens until something loads node:test.

import { callerLocation } from '../../../common/record/stack.js';
import { afterBuiltinLoads } from '../../../system/node/builtins.js';
import { apply, never } from '../../../system/node/originals.js';
import { isRoot, type NodeTest } from '../../../system/node/test-runner/shapes.js';
import { currentActivity } from '../../execute/current-activity.js';
import { noteTimeout } from './deadlines.js';
import { mirrorHook, mirrorSuite, mirrorTest, refuseLateSubtest } from './mirror.js';
import { replaceExports } from './module.js';
import { isScheduled, places } from './registry.js';
import { takeOverRoot } from './root.js';
import { beginHook, beginSubtest, endSubtest, printDiagnostic, withOurContext } from './run.js';

interface Classes {
  Test: { prototype: NodeTest };
  Suite: { prototype: NodeTest };
}

interface Utilities {
  parseCommandLine(): { reporters: unknown[]; destinations: unknown[] };
}

const inDeathChild = (): boolean => currentActivity()?.context.isStatement === true;

/** Node reads its flags once and keeps the result, so this is as if `node --test` had been started with these. */
function setOptions({ parseCommandLine }: Utilities, testOnly: boolean): void {
  const options = parseCommandLine();
  options.reporters.length = 0;
  options.destinations.length = 0;
  // A process that has run one test would write a file of snapshots without the others'.
  Object.assign(options, { isolation: 'process', coverage: false, forceExit: false, updateSnapshots: false });
  if (testOnly) Object.assign(options, { only: true, testOnlyFlag: true });
}

function watchDefinitions({ Test, Suite }: Classes): void {
  const { createSubtest, createHook, runInAsyncScope, start } = Test.prototype;
  Test.prototype.createSubtest = function (...args) {
    if (isRoot(this)) takeOverRoot(this);
    refuseLateSubtest(this);
    const test: NodeTest = apply(createSubtest, this, args);
    places.set(test, callerLocation());
    noteTimeout(test, [args[1], args[2]]);
    if (isScheduled(test)) mirrorTest(test);
    return test;
  };
  // A suite calls its callback through this, before its constructor has returned.
  Suite.prototype.runInAsyncScope = function (...args) {
    const fill = (): unknown => apply(runInAsyncScope, this, args);
    return isScheduled(this) ? mirrorSuite(this, fill) : fill();
  };
  Test.prototype.createHook = function (...args) {
    if (isRoot(this)) takeOverRoot(this);
    return mirrorHook(this, args[0], args[2], () => apply(createHook, this, args));
  };
  Test.prototype.start = function () {
    return isScheduled(this) ? Promise.resolve() : apply(start, this, []);
  };
}

function watchRuns({ Test }: Classes): void {
  const { run, runInAsyncScope, postRun, addReadySubtest } = Test.prototype;
  Test.prototype.run = function (...args) {
    // A statement may have called `done`, and the test must not go on in its process.
    if (inDeathChild()) return never();
    const running = (): Promise<void> => apply(run, this, args);
    if (this.hookType) return beginHook(this, running);
    if (!isScheduled(this)) beginSubtest(this);
    return running();
  };
  Test.prototype.runInAsyncScope = function (callback, ...rest) {
    return apply(runInAsyncScope, this, [withOurContext(this, callback), ...rest]);
  };
  Test.prototype.postRun = function (...args) {
    if (!inDeathChild()) apply(postRun, this, args);
  };
  // Node calls it once a subtest has its verdict, and before it starts the next.
  Test.prototype.addReadySubtest = function (subtest) {
    endSubtest(subtest);
    apply(addReadySubtest, this, [subtest]);
  };
  Test.prototype.diagnostic = printDiagnostic;
  if (Test.prototype.log) Test.prototype.log = printDiagnostic;
  Test.prototype.report = () => {};
}

/** Call it before any user code runs. */
export function adoptNodeTest(testOnly: boolean): void {
  afterBuiltinLoads<Utilities>('internal/test_runner/utils', ({ exports }) => setOptions(exports, testOnly));
  afterBuiltinLoads<Classes>('internal/test_runner/test', ({ exports }) => {
    watchDefinitions(exports);
    watchRuns(exports);
  });
  afterBuiltinLoads('test', replaceExports);
}

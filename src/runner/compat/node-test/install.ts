// Makes node:test give our tests. Node's own code still reads the definitions and runs each test with its hooks and
// subtests, so verdicts are those of this very version of Node. We take over only when and where a test runs, and how
// it is reported.

import { join, resolve } from 'node:path';
import { callerLocation } from '../../../common/record/stack.js';
import { never } from '../../../system/node/originals.js';
import { TEST_CLASSES } from '../../../system/node/probes/for-verdicts.js';
import { works } from '../../../system/node/probes/part.js';
import type { Interceptor } from '../../../system/node/test-runner/intercept.js';
import { takeOverRoot } from '../../../system/node/test-runner/root.js';
import { isRoot, type NodeTest } from '../../../system/node/test-runner/shapes.js';
import { currentActivity } from '../../execute/current-activity.js';
import { noteTimeout } from './deadlines.js';
import { mirrorHook, mirrorSuite, mirrorTest, refuseLateSubtest } from './mirror.js';
import { replaceExports } from './module.js';
import { isScheduled, places } from './registry.js';
import { beginHook, beginSubtest, endSubtest, printDiagnostic, withOurContext } from './run.js';

const inDeathChild = (): boolean => currentActivity()?.context.isStatement === true;

function noteHolder(holder: NodeTest): void {
  const job = currentActivity()?.context.job;
  if (isRoot(holder))
    takeOverRoot(holder, job && { file: join(job.settings.root, job.file), workerId: job.workerId });
}

export const ADOPTION: Interceptor = {
  isFit: () => works(TEST_CLASSES),
  defineTest(holder, options, create) {
    noteHolder(holder);
    refuseLateSubtest(holder);
    const test = create();
    places.set(test, callerLocation());
    noteTimeout(test, options);
    if (isScheduled(test)) mirrorTest(test);
    return test;
  },
  fillSuite: (suite, fill) => (isScheduled(suite) ? mirrorSuite(suite, fill) : fill()),
  defineHook(holder, name, options, create) {
    noteHolder(holder);
    return mirrorHook(holder, name, options, create);
  },
  isScheduledElsewhere: isScheduled,
  run(test, run) {
    // A statement may have called `done`, and the test must not go on in its process.
    if (inDeathChild()) return never();
    if (test.hookType) return beginHook(test, run);
    if (!isScheduled(test)) beginSubtest(test);
    return run();
  },
  wrapCallback: withOurContext,
  mayFinish: () => !inDeathChild(),
  endSubtest,
  print: printDiagnostic,
  takeSnapshot(path, key, text) {
    currentActivity()?.note({ type: 'snapshot', snapshot: { key, text, nodeFile: resolve(path) } });
  },
  replaceExports,
};

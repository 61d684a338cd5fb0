// Steps in between node:test's own classes, where they define, schedule, run and report tests.

import type { TestSettings } from '../../../common/protocol/settings.js';
import { afterBuiltinLoads, type Builtin } from '../internals.js';
import { apply } from '../originals.js';
import type { HookName, NodeTest, TestClasses } from './shapes.js';
import { divertSnapshots, type TakeSnapshot } from './snapshots.js';

type Callback = (...args: unknown[]) => unknown;

/** Where a method is given a function, that does what Node would have done. */
export interface Interceptor {
  /** Asked as the classes load. If not, they are left as they are. */
  isFit(): boolean;
  /** `options` are the arguments that may be the options. */
  defineTest(holder: NodeTest, options: unknown[], create: () => NodeTest): NodeTest;
  fillSuite(suite: NodeTest, fill: () => unknown): unknown;
  defineHook(holder: NodeTest, name: HookName, options: unknown, create: () => unknown): unknown;
  /** Node does not start such a test. */
  isScheduledElsewhere(test: NodeTest): boolean;
  run(test: NodeTest, run: () => Promise<void>): Promise<void>;
  wrapCallback(test: NodeTest, callback: Callback): Callback;
  mayFinish(): boolean;
  /** A subtest has its verdict, and the next has not started. */
  endSubtest(subtest: NodeTest): void;
  print(test: NodeTest, message: unknown): void;
  takeSnapshot: TakeSnapshot;
  /** node:test has loaded, and nothing has its exports yet. */
  replaceExports(original: unknown): unknown;
}

type Flags = Pick<TestSettings, 'testOnly' | 'updateSnapshots'>;
type Utilities = { parseCommandLine?(): { reporters: unknown[]; destinations: unknown[] } };

/** Node reads its flags once and keeps the result, so this is as if `node --test` had been started with these. */
function setOptions({ exports }: Builtin<Utilities>, { testOnly, updateSnapshots }: Flags): void {
  const options = exports.parseCommandLine?.();
  if (!options) return;
  options.reporters.length = 0;
  options.destinations.length = 0;
  Object.assign(options, { isolation: 'process', coverage: false, forceExit: false, updateSnapshots });
  if (testOnly) Object.assign(options, { only: true, testOnlyFlag: true });
}

function patchClasses({ Test, Suite }: TestClasses, ours: Interceptor): void {
  const { createSubtest, createHook, runInAsyncScope, start, run, postRun, addReadySubtest } = Test.prototype;
  const methods: Partial<NodeTest> & ThisType<NodeTest> = {
    createSubtest(...args) {
      return ours.defineTest(this, [args[1], args[2]], () => apply(createSubtest, this, args));
    },
    createHook(...args) {
      return ours.defineHook(this, args[0], args[2], () => apply(createHook, this, args));
    },
    start() {
      return ours.isScheduledElsewhere(this) ? Promise.resolve() : apply(start, this, []);
    },
    run(...args) {
      return ours.run(this, () => apply(run, this, args));
    },
    runInAsyncScope(callback, ...rest) {
      return apply(runInAsyncScope, this, [ours.wrapCallback(this, callback), ...rest]);
    },
    postRun(...args) {
      if (ours.mayFinish()) apply(postRun, this, args);
    },
    addReadySubtest(subtest) {
      ours.endSubtest(subtest);
      apply(addReadySubtest, this, [subtest]);
    },
    diagnostic(message) {
      ours.print(this, message);
    },
    report() {},
  };
  Object.assign(Test.prototype, methods, Test.prototype.log && { log: methods.diagnostic });
  // A suite calls its callback through this, before its constructor has returned.
  Suite.prototype.runInAsyncScope = function (...args) {
    return ours.fillSuite(this, () => apply(runInAsyncScope, this, args));
  };
}

/** Nothing happens until something loads node:test. */
export function interceptNodeTest(ours: Interceptor, flags: Flags): void {
  if (flags.updateSnapshots) divertSnapshots(ours.takeSnapshot);
  afterBuiltinLoads<Utilities>('internal/test_runner/utils', (module) => setOptions(module, flags));
  afterBuiltinLoads<TestClasses>(
    'internal/test_runner/test',
    ({ exports }) => ours.isFit() && patchClasses(exports, ours),
  );
  afterBuiltinLoads('test', (module) => {
    module.exports = ours.replaceExports(module.exports);
  });
}

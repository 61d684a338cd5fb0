// In a replay under `node --test`: has Node run only some of a file's tests, and report none.
import Module from 'node:module';
import { builtinList, internalModule } from '../internals.js';
import { apply } from '../originals.js';
import type { NodeTest, TestClasses } from './shapes.js';

export interface Steering {
  needs(test: NodeTest): boolean;
  noteFailure(error: unknown): void;
  /** A test or a suite has ended, or at last the root. If this gives true, Node goes no further. */
  hasEnded(test: NodeTest): boolean;
}

function silenceReports(): void {
  delete process.env.NODE_TEST_CONTEXT;
  const options = internalModule<{ parseCommandLine(): Record<'reporters' | 'destinations', unknown[]> }>(
    'test_runner/utils',
  ).parseCommandLine();
  options.reporters.length = 0;
  options.destinations.length = 0;
  Object.assign(options, {
    coverage: false,
    forceExit: false,
    globalSetupPath: undefined,
    rerunFailuresFilePath: undefined,
  });
}

export function steerNodeTest(steering: Steering): void {
  builtinList();
  const { NODE_TEST_CONTEXT } = process.env;
  silenceReports();
  // The tests themselves may look at it.
  if (NODE_TEST_CONTEXT) process.env.NODE_TEST_CONTEXT = NODE_TEST_CONTEXT;
  const { Test, Suite } = internalModule<TestClasses>('test_runner/test');
  for (const { prototype } of [Test, Suite]) {
    const { run } = prototype;
    prototype.run = function (...args) {
      if (this.parent && !steering.needs(this)) {
        const hooks = { ...this.hooks, before: [], after: [] };
        Object.assign(this, { fn() {}, skipped: true, hooks });
      }
      return apply(run, this, args);
    };
  }
  const { postRun } = Test.prototype;
  Test.prototype.postRun = function (...args) {
    if (this.error && this.error.failureType !== 'subtestsFailed')
      steering.noteFailure(this.error.cause ?? this.error);
    if (!steering.hasEnded(this)) apply(postRun, this, args);
  };
}

/** As `node file` does. */
export const runAsMain = (file: string): void =>
  (Module as unknown as { runMain(file: string): void }).runMain(file);

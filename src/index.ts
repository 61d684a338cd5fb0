import { type Assertions, createAssertions, type Expectations } from './library/assert/assertions.js';
import { fail } from './library/assert/explicit.js';
import { assertDeath, type DeathAssertions } from './library/death/assertions.js';
import { TestHandle } from './runner/compat/mocha/context.js';
import { type DefineFixtureTest, defineFixture, type FixtureOptions } from './runner/define/fixture.js';

export type {
  IterationInfo,
  IterationResult,
  Location,
  Part,
  RunInfo,
  RunResult,
  Subtest,
  SuiteInfo,
  SuiteResult,
  TestInfo,
  TestResult,
} from './common/protocol/results.js';
export type { Environment } from './common/protocol/settings.js';
export { type Config, defineConfig } from './coordinator/config/define-config.js';
export type { FilePlan, Listener, Notice, RunningTest } from './coordinator/config/listener.js';
export * from './library/assert/public.js';
export { type Command, command, type Statement, script } from './library/death/command.js';
export { exitedWithCode, killedBySignal } from './library/death/predicates.js';
export type * from './library/death/types.js';
export type { Context } from './runner/compat/mocha/context.js';
export {
  afterAll,
  afterAll as after,
  afterEach,
  beforeAll,
  beforeAll as before,
  beforeEach,
  suite,
  suite as describe,
  test,
  test as it,
} from './runner/compat/mocha/interface.js';
export type { Done } from './runner/define/define.js';
export type { FixtureOptions } from './runner/define/fixture.js';
export { bools, combine, range } from './runner/define/generators.js';
export { paramSuite, type Template, type TemplateOptions, typedSuite } from './runner/define/templates.js';
export type { SuiteOptions, TestOptions } from './runner/define/tree.js';
export { type CurrentTest, currentTest, environment, skip } from './runner/execute/test-api.js';

export type FixtureTest<F> = DefineFixtureTest<F, TestHandle>;

/** Makes a suite whose tests each get a new instance of `Class`. */
export function fixture<F extends object>(Class: new () => F, options: FixtureOptions = {}): FixtureTest<F> {
  return defineFixture(Class, options, (test) => new TestHandle(test));
}

function deathAssertions(fatal: boolean): DeathAssertions {
  return {
    death: (...args) => assertDeath({ name: 'death', fatal, args }),
    exit: (...args) => assertDeath({ name: 'exit', fatal, args }),
    debugDeath: (...args) => assertDeath({ name: 'debugDeath', fatal, args }),
  };
}

/** Other libraries' `expect` and `assert` are called. Ours answer that with what to write. */
function withAdviceWhenCalled<Members extends object>(members: Members, advice: string): Members {
  return Object.assign(() => fail(advice), members);
}

/** Records a failure, and lets the test go on. */
export const expect: Expectations & DeathAssertions = withAdviceWhenCalled(
  { ...createAssertions(false), ...deathAssertions(false) },
  "deathtest's expect is not called. Write expect.eq(actual, expected) or expect.that(actual, matcher), or import jest's expect from the package 'expect'.",
);
/** Ends the test at a failure. */
export const assert: Assertions & DeathAssertions = withAdviceWhenCalled(
  { ...createAssertions(true), ...deathAssertions(true) },
  "deathtest's assert is not called. Write assert.true(condition), or import assert from 'node:assert'.",
);

import { type Assertions, createAssertions, type Expectations } from './assert/assertions.js';
import { assertDeath } from './death/assertions.js';
import type { DeathAssertions } from './death/types.js';

export * from './assert/public.js';
export type { Context } from './compat/mocha/context.js';
export { type Config, defineConfig } from './config/define-config.js';
export type { FilePlan, Listener, Notice, RunningTest } from './config/listener.js';
export { type Command, command } from './death/command.js';
export { exitedWithCode, killedBySignal } from './death/predicates.js';
export type {
  DeathOptions,
  DeathResult,
  ExitPredicate,
  ExitStatus,
  InteractiveChild,
  OutputPattern,
  ProgramOptions,
  Statement,
} from './death/types.js';
export {
  afterAll,
  afterAll as after,
  afterEach,
  beforeAll,
  beforeAll as before,
  beforeEach,
  type Done,
  suite,
  suite as describe,
  test,
  test as it,
} from './define/define.js';
export { type FixtureOptions, type FixtureTest, fixture } from './define/fixture.js';
export { bools, combine, range } from './define/generators.js';
export { paramSuite, type Template, type TemplateOptions, typedSuite } from './define/templates.js';
export type { SuiteOptions, TestOptions } from './define/tree.js';
export { type CurrentTest, currentTest, environment, skip } from './execute/test-api.js';
export type {
  IterationInfo,
  IterationResult,
  Location,
  Part,
  RunInfo,
  RunResult,
  SuiteInfo,
  SuiteResult,
  TestInfo,
  TestResult,
} from './protocol/results.js';
export type { Environment } from './protocol/settings.js';

function deathAssertions(fatal: boolean): DeathAssertions {
  return {
    death: (...args) => assertDeath('death', fatal, args),
    exit: (...args) => assertDeath('exit', fatal, args),
    debugDeath: (...args) => assertDeath('debugDeath', fatal, args),
  };
}

/** Records a failure, and lets the test go on. */
export const expect: Expectations & DeathAssertions = {
  ...createAssertions(false),
  ...deathAssertions(false),
};
/** Ends the test at a failure. */
export const assert: Assertions & DeathAssertions = { ...createAssertions(true), ...deathAssertions(true) };

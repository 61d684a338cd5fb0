// suite, test and the hooks, in the form that mocha's users know: they return handles, and have a `this`.
import {
  type Define,
  type DefineHook,
  type Done,
  defineSuite,
  defineTest,
  hookDefiner,
  type WithModifiers,
  withModifiers,
} from '../../define/define.js';
import { definingSuite } from '../../define/registry.js';
import type { SuiteOptions, TestOptions } from '../../define/tree.js';
import { type Context, contextOf, SuiteHandle, TestHandle } from './context.js';

export type TestCallback = (this: Context, done: Done) => unknown;
export type SuiteCallback = (this: SuiteHandle) => unknown;

export const test: WithModifiers<Define<TestOptions, TestCallback, TestHandle>> = withModifiers(
  'test',
  (definition) => new TestHandle(defineTest(definition, definingSuite('A test'), contextOf)),
);

export const suite: WithModifiers<Define<SuiteOptions, SuiteCallback, SuiteHandle>> = withModifiers(
  'suite',
  (definition) => defineSuite(definition, (node) => new SuiteHandle(node)),
);

export const beforeAll: DefineHook<TestCallback> = hookDefiner('beforeAll', contextOf);
export const beforeEach: DefineHook<TestCallback> = hookDefiner('beforeEach', contextOf);
export const afterEach: DefineHook<TestCallback> = hookDefiner('afterEach', contextOf);
export const afterAll: DefineHook<TestCallback> = hookDefiner('afterAll', contextOf);

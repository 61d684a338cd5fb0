// suite, test and the hooks, in the form that mocha's users know: they return handles, and have a `this`.
import {
  type Define,
  type DefineHook,
  type Done,
  defineSuite,
  defineTest,
  type Each,
  hookDefiner,
  type WithModifiers,
  withModifiers,
} from '../../define/define.js';
import { definingSuite } from '../../define/registry.js';
import type { SuiteOptions, TestOptions } from '../../define/tree.js';
import { type Context, enterContext, handleOf, SuiteHandle, type TestHandle } from './context.js';

export type TestCallback = (this: Context, done: Done) => unknown;
export type SuiteCallback = (this: SuiteHandle) => unknown;

export const test: WithModifiers<
  Define<TestOptions, TestCallback, TestHandle>,
  Each<TestOptions, Context, []>
> = withModifiers('test', (definition) =>
  handleOf(defineTest(definition, definingSuite('A test'), enterContext)),
);

export const suite: WithModifiers<
  Define<SuiteOptions, SuiteCallback, SuiteHandle>,
  Each<SuiteOptions, SuiteHandle, []>
> = withModifiers('suite', (definition) => defineSuite(definition, (node) => new SuiteHandle(node)));

export const beforeAll: DefineHook<TestCallback> = hookDefiner('beforeAll', enterContext);
export const beforeEach: DefineHook<TestCallback> = hookDefiner('beforeEach', enterContext);
export const afterEach: DefineHook<TestCallback> = hookDefiner('afterEach', enterContext);
export const afterAll: DefineHook<TestCallback> = hookDefiner('afterAll', enterContext);
export const before: DefineHook<TestCallback> = hookDefiner('beforeAll', enterContext, 'before');
export const after: DefineHook<TestCallback> = hookDefiner('afterAll', enterContext, 'after');

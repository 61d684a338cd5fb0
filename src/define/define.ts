// suite, test and the hooks.
import { inspect } from 'node:util';
import { type Context, SuiteHandle, TestHandle } from '../compat/mocha/context.js';
import { apply } from '../isolate/originals.js';
import type { Location } from '../protocol/results.js';
import { callerLocation } from '../record/stack.js';
import { checkOptions } from './options.js';
import { placeOfDefinition } from './place-of-test.js';
import { addHook, addSuite, addTest, definingSuite, fillSuite } from './registry.js';
import type {
  Callback,
  HookType,
  Modifier,
  NodeOptions,
  Suite,
  SuiteOptions,
  Test,
  TestOptions,
} from './tree.js';

export type Done = (error?: unknown) => void;
export type TestCallback = (this: Context, done: Done) => unknown;
export type SuiteCallback = (this: SuiteHandle) => unknown;

export interface Define<Options, Body, Handle> {
  (title: string, body?: Body): Handle;
  (title: string, options: Options, body?: Body): Handle;
}

export type WithModifiers<Definer> = Definer & Record<Modifier, Definer>;

export interface DefineHook {
  (callback: TestCallback): void;
  (titleOrOptions: string | Pick<TestOptions, 'timeout'>, callback: TestCallback): void;
}

export interface Definition {
  title: string;
  options: NodeOptions;
  modifier: Modifier | undefined;
  location: Location | undefined;
  callback: Callback | undefined;
}

function readArguments(kind: 'suite' | 'test', args: unknown[]): Omit<Definition, 'modifier' | 'location'> {
  const title = args[0];
  if (typeof title !== 'string') throw new TypeError(`A ${kind} needs a title first, not ${inspect(title)}.`);
  const hasOptions = typeof args[1] !== 'function' && (args[2] !== undefined || Boolean(args[1]));
  const callback = args[hasOptions ? 2 : 1] || undefined;
  if (!hasOptions && args[2] !== undefined) {
    throw new TypeError(
      `The options of the ${kind} "${title}" go second: ${kind}(title, { timeout }, callback).`,
    );
  }
  if (callback !== undefined && typeof callback !== 'function') {
    throw new TypeError(
      `The callback of the ${kind} "${title}" must be a function, not ${inspect(callback)}.`,
    );
  }
  if (args[1] instanceof Promise) {
    throw new TypeError(`The ${kind} "${title}" was given a promise. Give it a function that returns one.`);
  }
  const options = hasOptions && args[1] !== undefined ? checkOptions(kind, title, args[1]) : {};
  return { title, options, callback: callback as Callback | undefined };
}

/** A function with `.skip`, `.only` and `.todo`, which all hand their arguments to `add`. */
export function withModifiers<Definer>(
  kind: 'suite' | 'test',
  add: (definition: Definition) => unknown,
): WithModifiers<Definer> {
  const variant = (modifier?: Modifier): unknown =>
    function define(...args: unknown[]): unknown {
      const { title, options, callback } = readArguments(kind, args);
      return add({ title, options, callback, modifier, location: placeOfDefinition(title, define) });
    };
  const modifiers = { skip: variant('skip'), only: variant('only'), todo: variant('todo') };
  return Object.assign(variant() as object, modifiers) as WithModifiers<Definer>;
}

export function defineTest(
  { title, options, modifier, location, callback }: Definition,
  parent: Suite,
): TestHandle {
  const test: Test = { kind: 'test', title, options, modifier, location, callback, parent };
  addTest(test);
  return new TestHandle(test);
}

export const test: WithModifiers<Define<TestOptions, TestCallback, TestHandle>> = withModifiers(
  'test',
  (definition) => defineTest(definition, definingSuite('A test')),
);

export const suite: WithModifiers<Define<SuiteOptions, SuiteCallback, SuiteHandle>> = withModifiers(
  'suite',
  ({ callback, ...definition }) => {
    const node = addSuite(definition);
    const handle = new SuiteHandle(node);
    if (callback) fillSuite(node, () => apply(callback, handle, []));
    else if (definition.modifier === 'todo') defineTest({ ...definition, options: {}, callback }, node);
    else if (definition.modifier !== 'skip')
      throw new TypeError(`The suite "${definition.title}" needs a callback.`);
    return handle;
  },
);

function hookDefiner(type: HookType): DefineHook {
  return function define(...args: unknown[]): void {
    const callback = args[args.length - 1];
    if (typeof callback !== 'function') {
      throw new TypeError(`${type} takes a function as its last argument, not ${inspect(callback)}.`);
    }
    const first = args.length > 1 ? args[0] : undefined;
    const title = typeof first === 'string' ? first : undefined;
    const { timeout } =
      first === undefined || title !== undefined ? { timeout: undefined } : checkOptions('hook', type, first);
    addHook(definingSuite(type), type, {
      callback: callback as Callback,
      title,
      timeout,
      location: callerLocation(define),
    });
  };
}

export const beforeAll: DefineHook = hookDefiner('beforeAll');
export const beforeEach: DefineHook = hookDefiner('beforeEach');
export const afterEach: DefineHook = hookDefiner('afterEach');
export const afterAll: DefineHook = hookDefiner('afterAll');

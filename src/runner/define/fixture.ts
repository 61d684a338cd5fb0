// Class fixtures: GoogleTest's TEST_F.
import { inspect } from 'node:util';
import { currentScope } from '../../common/record/scope.js';
import { callerLocation } from '../../common/record/stack.js';
import { apply } from '../../system/node/originals.js';
import {
  type Define,
  type Done,
  defineTest,
  type Each,
  type WithModifiers,
  withModifiers,
} from './define.js';
import { readOptions } from './options.js';
import { addHook, addSuite, definingSuite } from './registry.js';
import type { Callback, HookType, Suite, SuiteOptions, Test, TestOptions } from './tree.js';

export type DefineFixtureTest<F, Handle> = WithModifiers<
  Define<TestOptions, (fixture: F, done: Done) => unknown, Handle>,
  Each<TestOptions, F, [fixture: F]>
>;

export interface FixtureOptions extends SuiteOptions {
  /** The suite's title, in place of the class's name. */
  name?: string;
}

type Members = Record<string, ((...args: unknown[]) => unknown) | undefined>;

const INSTANCE_HOOKS = ['setUp', 'tearDown'];
const STATIC_HOOKS = ['setUpSuite', 'tearDownSuite'];

/** The hook that a member's name comes close to: `setup`, `TearDown`, `set_up`, `setUpTestSuite`. */
function intendedHook(name: string): string | undefined {
  const plain = name
    .toLowerCase()
    .replaceAll('_', '')
    .replace(/(testsuite|testcase|class|all)$/, 'suite');
  return [...INSTANCE_HOOKS, ...STATIC_HOOKS].find((hook) => hook.toLowerCase() === plain);
}

/** A hook under a wrong name would never be called, and nothing else would say so. */
function checkHookNames(className: string, start: object, isStatic: boolean): void {
  for (
    let owner = start;
    owner && owner !== Object.prototype && owner !== Function.prototype;
    owner = Object.getPrototypeOf(owner)
  ) {
    for (const name of Object.getOwnPropertyNames(owner)) {
      const hook = intendedHook(name);
      if (!hook || typeof Object.getOwnPropertyDescriptor(owner, name)?.value !== 'function') continue;
      const hookIsStatic = STATIC_HOOKS.includes(hook);
      if (hook === name && hookIsStatic === isStatic) continue;
      const wanted = hookIsStatic ? `static ${hook}` : `${hook}${isStatic ? ', without static' : ''}`;
      throw new TypeError(
        `The fixture ${className} has ${isStatic ? 'static ' : ''}${name}(), which would never be called. Did you mean ${wanted}?`,
      );
    }
  }
}

/** Calls a hook method, giving it `done` if it takes one. */
function callMethod(self: object | undefined, name: string): unknown {
  const method = (self as Members | undefined)?.[name];
  if (!method || method.length === 0) return method && apply(method, self, []);
  return new Promise<void>((resolve, reject) => {
    const done: Done = (error) => (error ? reject(error) : resolve());
    Promise.resolve(apply(method, self, [done])).catch(reject);
  });
}

function dispose(instance: Partial<AsyncDisposable & Disposable> | undefined): unknown {
  const method = instance?.[Symbol.asyncDispose] ?? instance?.[Symbol.dispose];
  return method && apply(method, instance, []);
}

/** `toHandle` gives what the definition of each test returns. */
export function defineFixture<F extends object, Handle>(
  Class: new () => F,
  options: FixtureOptions,
  toHandle: (test: Test) => Handle,
): DefineFixtureTest<F, Handle> {
  if (typeof Class !== 'function' || !Class.prototype)
    throw new TypeError(`fixture takes a class, not ${inspect(Class)}.`);
  const { name: title = Class.name, ...suiteOptions } = options;
  if (!title) throw new TypeError('fixture takes a class with a name, or the option name.');
  checkHookNames(title, Class, true);
  checkHookNames(title, Class.prototype, false);
  const location = callerLocation();
  const node = { title, options: readOptions('suite', title, suiteOptions), modifier: undefined, location };
  const suite = addSuite(node);
  const instances = new WeakMap<object, F>();
  const instance = (): F | undefined => instances.get(currentScope() as object);
  const hook = (type: HookType, callback: Callback): void =>
    addHook(suite, type, { callback, timeout: undefined, location });

  if ('setUpSuite' in Class) hook('beforeAll', () => callMethod(Class, 'setUpSuite'));
  if ('tearDownSuite' in Class) hook('afterAll', () => callMethod(Class, 'tearDownSuite'));
  hook('beforeEach', () => {
    const made = new Class();
    checkHookNames(title, made, false);
    instances.set(currentScope() as object, made);
    return callMethod(made, 'setUp');
  });
  hook('afterEach', () => callMethod(instance(), 'tearDown'));
  // GoogleTest runs the destructor last. As a hook of its own, this runs after a failed tearDown too.
  hook('afterEach', () => dispose(instance()));

  // A test obeys the suite that it is written in. So the fixture's suite is made again in each that has such tests.
  const suiteIn = new Map([[suite.parent, suite]]);
  function suiteFor(parent: Suite): Suite {
    const found = suiteIn.get(parent) ?? addSuite(node);
    if (found !== suite) Object.assign(found, { hooks: suite.hooks, namedAfter: suite });
    suiteIn.set(parent, found);
    return found;
  }

  return withModifiers('test', (definition) => {
    const home = suiteFor(definingSuite('A test'));
    const body = definition.callback as ((fixture: unknown, done?: Done) => unknown) | undefined;
    const withDone: Callback = (done) => apply(body as Callback, instance(), [instance(), done]);
    const withoutDone: Callback = () => apply(body as Callback, instance(), [instance()]);
    const callback = body && (body.length > 1 ? withDone : withoutDone);
    return toHandle(defineTest({ ...definition, callback }, home));
  });
}

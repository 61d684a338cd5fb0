// Reads the arguments of suite, test and the hooks. `compat` makes the functions that users call out of these.
import { inspect } from 'node:util';
import { at } from '../../common/record/failure.js';
import { currentScope } from '../../common/record/scope.js';
import { callerLocation } from '../../common/record/stack.js';
import { apply } from '../../system/node/originals.js';
import { readOptions } from './options.js';
import { placeOfDefinition } from './place-of-test.js';
import { addHook, addSuite, addTest, definingSuite, fillSuite } from './registry.js';
import type { Callback, HookType, Modifier, Suite, Test, TestOptions, ThisIn, TreeNode } from './tree.js';

export type Done = (error?: unknown) => void;

export interface Define<Options, Body, Handle> {
  (title: string, body?: Body): Handle;
  (title: string, options: Options, body?: Body): Handle;
}

export type WithModifiers<Definer> = Definer & Record<Modifier, Definer>;

export interface DefineHook<Body> {
  (callback: Body): void;
  (titleOrOptions: string | Pick<TestOptions, 'timeout'>, callback: Body): void;
}

export type Definition = TreeNode & { callback: Callback | undefined };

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
  const options = hasOptions && args[1] !== undefined ? readOptions(kind, title, args[1]) : {};
  return { title, options, callback: callback as Callback | undefined };
}

/** Other runners have these. Without them, the error would say only that something is not a function. */
function missingVariants(kind: 'suite' | 'test'): Record<string, () => never> {
  const refusal = (name: string, advice: string) => (): never => {
    throw new TypeError(`There is no ${kind}.${name}. ${advice}`);
  };
  return {
    each: refusal('each', `Call ${kind} in a loop, or use paramSuite.`),
    concurrent: refusal('concurrent', 'Give the option { concurrent: true }.'),
    skipIf: refusal(
      'skipIf',
      `Write (condition ? ${kind}.skip : ${kind})(…), or call skip(reason) in the test.`,
    ),
  };
}

/** A function with `.skip`, `.only` and `.todo`, which all hand their arguments to `add`. */
export function withModifiers<Definer>(
  kind: 'suite' | 'test',
  add: (definition: Definition) => unknown,
): WithModifiers<Definer> {
  const variant = (modifier?: Modifier): unknown =>
    function define(...args: unknown[]): unknown {
      const { title, options, callback } = readArguments(kind, args);
      const location = placeOfDefinition(title, define);
      const isMeantToRun = kind === 'test' && modifier !== 'skip' && modifier !== 'todo';
      // A misspelt `helpers.checkAll` is undefined.
      if (isMeantToRun && !callback && args.length > 1 && args[args.length - 1] === undefined) {
        const message = `The test "${title}" was given undefined for its body, so it is a todo. Is a name misspelt? If not, write test.todo.`;
        currentScope()?.warn(at(location) + message);
      }
      return add({ title, options, callback, modifier, location });
    };
  const modifiers = { skip: variant('skip'), only: variant('only'), todo: variant('todo') };
  return Object.assign(variant() as object, modifiers, missingVariants(kind)) as WithModifiers<Definer>;
}

export function defineTest(definition: Definition, parent: Suite, thisIn?: ThisIn): Test {
  const { title, options, modifier, location, callback } = definition;
  const test: Test = { kind: 'test', title, options, modifier, location, callback, parent, thisIn };
  addTest(test);
  return test;
}

/** The handle is the `this` of the suite's callback, and the result. */
export function defineSuite<Handle>(
  { callback, ...definition }: Definition,
  toHandle: (suite: Suite) => Handle,
): Handle {
  const suite = addSuite(definition);
  const handle = toHandle(suite);
  if (callback) fillSuite(suite, () => apply(callback, handle, []));
  else if (definition.modifier === 'todo') defineTest({ ...definition, options: {}, callback }, suite);
  else if (definition.modifier !== 'skip')
    throw new TypeError(`The suite "${definition.title}" needs a callback.`);
  return handle;
}

/** `name` is what the user calls it by. */
export function hookDefiner<Body>(type: HookType, thisIn: ThisIn, name: string = type): DefineHook<Body> {
  return function define(...args: unknown[]): void {
    const callback = args[args.length - 1] as Callback;
    if (typeof callback !== 'function') {
      throw new TypeError(`${name} takes a function as its last argument, not ${inspect(callback)}.`);
    }
    // A title may come first. It is for the reader only, since failures name a hook by its line.
    const hasOptions = args.length > 1 && args[0] !== undefined && typeof args[0] !== 'string';
    const timeout = hasOptions ? readOptions('hook', name, args[0]).timeout : undefined;
    addHook(definingSuite(`${name}()`), type, {
      callback,
      thisIn,
      timeout,
      location: callerLocation(define),
    });
  };
}

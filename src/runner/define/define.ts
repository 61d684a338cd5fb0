// Reads the arguments of suite, test and the hooks. `compat` makes the functions that users call out of these.
import { inspect } from 'node:util';
import type { Location } from '../../common/protocol/results.js';
import { at, reportFailure } from '../../common/record/failure.js';
import { currentScope } from '../../common/record/scope.js';
import { callerLocation } from '../../common/record/stack.js';
import { apply } from '../../system/node/originals.js';
import { readOptions } from './options.js';
import { placeOfDefinition } from './place-of-test.js';
import { addHook, addSuite, addTest, definingSuite, fillSuite } from './registry.js';
import { type Row, readTable, titleOfRow } from './table.js';
import type { Callback, HookType, Modifier, Suite, Test, TestOptions, ThisIn, TreeNode } from './tree.js';

export type Done = (error?: unknown) => void;

export interface Define<Options, Body, Handle> {
  (title: string, body?: Body): Handle;
  (title: string, options: Options, body?: Body): Handle;
}

/** `Lead` is what a callback is given before its row's values. */
export interface Each<Options, This, Lead extends unknown[]> {
  (table: TemplateStringsArray, ...cells: unknown[]): DefineRows<Options, This, [...Lead, TemplateRow]>;
  <Values extends readonly unknown[] | []>(
    rows: readonly Values[],
  ): DefineRows<Options, This, [...Lead, ...Values]>;
  <Value>(rows: readonly Value[]): DefineRows<Options, This, [...Lead, Value]>;
}

// biome-ignore lint/suspicious/noExplicitAny: the types of a template's columns cannot be known
type TemplateRow = Record<string, any>;
type DefineRows<Options, This, Args extends unknown[]> = Define<
  Options,
  (this: This, ...args: Args) => unknown,
  void
>;

type WithEach<Definer, ForRows> = Definer & { each: ForRows };

export type WithModifiers<Definer, ForRows> = WithEach<Definer, ForRows> &
  Record<Modifier, WithEach<Definer, ForRows>> & {
    skipIf(condition: unknown): WithEach<Definer, ForRows>;
  };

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

/** A table with no rows would pass without a word, so it gets a test that fails. */
function defineEmptyTable(label: string, { title, modifier, location }: Definition): void {
  const message = `The table of ${label} has no rows, so nothing is tested. Give it some, or use skipIf.`;
  const callback = (): void => reportFailure(message, true, { location });
  defineTest({ title, options: {}, modifier, location, callback }, definingSuite('A test'));
}

function withRow(callback: Callback | undefined, row: Row): Callback | undefined {
  if (!callback) return undefined;
  // It names no parameter, and so is given no `done`. A fixture's test is given its instance.
  return function (this: unknown, ...lead: unknown[]) {
    return apply(callback, this, [...lead, ...row]);
  };
}

/** A function with `.skip`, `.only`, `.todo`, `.skipIf` and `.each`, which all hand their arguments to `add`. */
export function withModifiers<Definer, ForRows>(
  kind: 'suite' | 'test',
  add: (definition: Definition) => unknown,
): WithModifiers<Definer, ForRows> {
  function variant(modifier?: Modifier): object {
    function read(args: unknown[], place: (title: string) => Location | undefined): Definition {
      const { title, options, callback } = readArguments(kind, args);
      const location = place(title);
      const isMeantToRun = kind === 'test' && modifier !== 'skip' && modifier !== 'todo';
      // A misspelt `helpers.checkAll` is undefined.
      if (isMeantToRun && !callback && args.length > 1 && args[args.length - 1] === undefined) {
        const message = `The test "${title}" was given undefined for its body, so it is a todo. Is a name misspelt? If not, write test.todo.`;
        currentScope()?.warn(at(location) + message);
      }
      return { title, options, callback, modifier, location };
    }

    const place = (title: string): Location | undefined => placeOfDefinition(title, define);
    function define(...args: unknown[]): unknown {
      return add(read(args, place));
    }

    function each(table: unknown, ...cells: unknown[]): (...args: unknown[]) => void {
      const rows = readTable(`${kind}.each`, table, cells);
      const location = callerLocation(each);
      return (...args) => {
        const definition = read(args, () => location);
        const { title, options, callback } = definition;
        if (rows.length === 0) defineEmptyTable(`${kind}.each`, definition);
        for (const [index, row] of rows.entries()) {
          const own = {
            title: titleOfRow(title, row, index),
            options: { ...options },
            callback: withRow(callback, row),
          };
          add({ ...definition, ...own });
        }
      };
    }
    return Object.assign(define, { each });
  }

  const [plain, skip] = [variant(), variant('skip')];
  return Object.assign(plain, {
    skip,
    only: variant('only'),
    todo: variant('todo'),
    skipIf(condition: unknown): object {
      // Either would count as true, and skip for ever.
      if (typeof condition === 'function' || condition instanceof Promise)
        throw new TypeError(
          `${kind}.skipIf takes a value, not ${inspect(condition)}. Call or await it first.`,
        );
      return condition ? skip : plain;
    },
    // Other runners have it. Without this, the error would say only that something is not a function.
    concurrent(): never {
      throw new TypeError(`There is no ${kind}.concurrent. Give the option { concurrent: true }.`);
    },
  }) as unknown as WithModifiers<Definer, ForRows>;
}

export function defineTest(definition: Definition, parent: Suite, thisIn?: ThisIn): Test {
  const { title, options, modifier, location, callback } = definition;
  // To add `lastRun` later would change the object's shape in each child, and undo the optimising of all that reads it.
  const test: Test = {
    kind: 'test',
    title,
    options,
    modifier,
    location,
    callback,
    parent,
    thisIn,
    lastRun: undefined,
  };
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

import { currentScope } from '../../common/record/scope.js';
import { badArgument } from '../matchers/factory.js';
import { isObject } from './action-input.js';
import { callReal } from './composite-actions.js';
import { ownerOf } from './lifetime.js';
import { addMethod, functionFor, printAs } from './method.js';
import { mockObject } from './mock-object.js';
import { mockPartial } from './mock-partial.js';
import type { AnyFunction, Mock, Strictness } from './model.js';
import { isPlain, type MockOptions, type ObjectMockOptions, type Options, readOptions } from './options.js';

export interface MockMaker {
  /** A mock of a class: `instanceof` holds, and the constructor does not run. */
  <T extends object>(Class: abstract new (...args: never) => T, options?: ObjectMockOptions<NoInfer<T>>): T;
  /** The same, for a class whose constructor is private or protected. */
  <T extends object>(Class: { prototype: T; name: string }, options?: ObjectMockOptions<NoInfer<T>>): T;
  /** A mock of an interface. */
  // biome-ignore lint/suspicious/noExplicitAny: without a type, as in JavaScript, every method is allowed
  <T extends object = any>(options?: ObjectMockOptions<NoInfer<T>>): T;
  /** A mock function that calls `real` by default. */
  fn<F extends AnyFunction>(real: F, options?: MockOptions): F;
  /** A mock function. */
  fn<F extends AnyFunction = AnyFunction>(options?: MockOptions): F;
  /** A real instance, built from `args`, in which only `members` are mocked. */
  partial<T extends object, A extends unknown[]>(
    Class: new (...args: A) => T,
    members: readonly NoInfer<keyof T>[],
    ...options: [] extends A
      ? [options?: MockOptions & { args?: NoInfer<A> }]
      : [MockOptions & { args: NoInfer<A> }]
  ): T;
  /** A copy of a plain object, in which only `members` are mocked. */
  partial<T extends object>(
    object: T & (T extends abstract new (...args: never) => unknown ? never : unknown),
    members: readonly NoInfer<keyof T>[],
    options?: MockOptions,
  ): T;
}

export interface MockApi extends MockMaker {
  /** Mocks that accept a call to a method with no expectations in silence. */
  readonly nice: MockMaker;
  /** Mocks that warn of such a call. This is the default. */
  readonly naggy: MockMaker;
  /** Mocks that fail the test on such a call. */
  readonly strict: MockMaker;
}

function newMock(strictness: Strictness, options: Options, name?: string, delegates = false): Mock {
  const scope = currentScope();
  return {
    name: options.name ?? (name || undefined),
    strictness,
    defaultAction: options.defaultAction ?? (delegates ? callReal() : undefined),
    maker: scope?.kind === 'test' ? ownerOf(scope) : undefined,
    methods: [],
    users: [],
    leakedBy: [],
    violators: [],
    thrown: [],
  };
}

function makeObject(strictness: Strictness, first: unknown, second: unknown): object {
  const Class = typeof first === 'function' ? first : undefined;
  if (Class && !isObject(Class.prototype)) {
    throw new TypeError(
      'mock takes a class, but got a function that is not one. For a function, use mock.fn.',
    );
  }
  const options = readOptions('mock', Class ? second : first, 'delegate', 'properties');
  const mock = newMock(strictness, options, Class?.name, options.delegate !== undefined);
  return mockObject(mock, Class?.prototype ?? Object.prototype, options.properties, options.delegate);
}

function makeFunction(strictness: Strictness, first: unknown, second: unknown): AnyFunction {
  const real = typeof first === 'function' ? (first as AnyFunction) : undefined;
  const options = readOptions('mock.fn', real ? second : first);
  const mock = newMock(strictness, options, real?.name, real !== undefined);
  const mocked = functionFor(addMethod(mock, mock.name ?? 'fn', 'call', real));
  printAs(mocked, mock.name ? `[mock function ${mock.name}]` : '[mock function]');
  return mocked;
}

function makePartial(strictness: Strictness, source: unknown, keys: string[], given: unknown): object {
  if (typeof source === 'function') {
    const options = readOptions('mock.partial', given, 'args');
    const instance = Reflect.construct(source, options.args ?? []);
    return mockPartial(newMock(strictness, options, source.name), instance, keys);
  }
  // A copy of an instance would lack its private fields.
  if (!isPlain(source)) throw badArgument('mock.partial', 'a class or a plain object', source);
  return mockPartial(newMock(strictness, readOptions('mock.partial', given)), copyOf(source), keys);
}

/** Can be changed even if `source` is frozen, or is a module's namespace. */
function copyOf(source: object): object {
  const copy = {};
  for (const key of Reflect.ownKeys(source)) {
    Object.defineProperty(copy, key, { ...Object.getOwnPropertyDescriptor(source, key), configurable: true });
  }
  return copy;
}

function maker(strictness: Strictness): MockMaker {
  return Object.assign((first: unknown, second: unknown) => makeObject(strictness, first, second), {
    fn: (first: unknown, second: unknown) => makeFunction(strictness, first, second),
    partial: (source: unknown, keys: string[], options: unknown) =>
      makePartial(strictness, source, keys, options),
  }) as MockMaker;
}

export const mock: MockApi = Object.assign(maker('naggy'), {
  nice: maker('nice'),
  naggy: maker('naggy'),
  strict: maker('strict'),
});

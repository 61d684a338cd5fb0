import { countOf, printToString } from '../print/print.js';
import { FACTORY } from './matcher.js';
import { mapItems } from './verdict.js';

const { apply } = Reflect;
const { defineProperties, is, keys } = Object;
const { isArray } = Array;

type Factory = (...args: never[]) => unknown;

export function badArgument(owner: string, wanted: string, given: unknown): TypeError {
  return new TypeError(`${owner} takes ${wanted}, but got ${printToString(given)}.`);
}

export function requireFunction(owner: string, given: unknown): void {
  if (typeof given !== 'function') throw badArgument(owner, 'a function', given);
}

export function requireCount(owner: string, args: readonly unknown[], least: number, most = least): void {
  if (args.length >= least && args.length <= most) return;
  const bound = args.length < least ? least : most;
  const qualifier = least === most ? '' : args.length < least ? 'at least ' : 'at most ';
  throw new TypeError(`${owner} takes ${qualifier}${countOf(bound, 'argument')}, but got ${args.length}.`);
}

/** `values.map(doubleEq)` passes an index and the array as well. */
function isCallFromMap(args: unknown[]): boolean {
  const values = args[2];
  return args.length === 3 && typeof args[1] === 'number' && isArray(values) && is(values[args[1]], args[0]);
}

/** Their three arguments may look like those of `map` by chance. */
const VARIADIC = /^(allOf|anyOf|elementsAre|unorderedElementsAre)$/;

/** Marks `make`, so that it is refused where a matcher is wanted, and counts its arguments if it names any. */
export function asFactory<F extends Factory>(name: string, make: F): F {
  const factory = (...given: unknown[]): unknown => {
    const args = isCallFromMap(given) && !VARIADIC.test(name) ? [given[0]] : given;
    if (make.length > 0) requireCount(name, args, make.length);
    return apply(make, undefined, args);
  };
  return defineProperties(factory, { name: { value: name }, [FACTORY]: { value: name } }) as unknown as F;
}

/** `module`, with each of its functions marked and checked. */
export function asFactories<T extends object>(module: T): T {
  const factories = { ...module } as Record<string, unknown>;
  mapItems(keys(factories), (name) => {
    if (typeof factories[name] === 'function') factories[name] = asFactory(name, factories[name] as Factory);
  });
  return factories as T;
}

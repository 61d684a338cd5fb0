import { countOf, printToString } from '../../common/print/print.js';
import { FACTORY } from './matcher.js';

const { apply } = Reflect;
const { defineProperties, is } = Object;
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
export function withoutMapArguments<Args extends unknown[]>(args: Args): Args {
  if (args.length !== 3 || typeof args[1] !== 'number' || !isArray(args[2])) return args;
  return is(args[2][args[1]], args[0]) ? ([args[0]] as Args) : args;
}

/** Any three of their arguments may look like those of `map` by chance. */
const TAKE_A_LIST = /^(allOf|anyOf|elementsAre|unorderedElementsAre)$/;
const MAY_TAKE_NOTHING = /^matchesSnapshot$/;
const TAKE_NOTHING = /^(isNull|notNull|isTrue|isFalse|isNan|isEmpty)$/;

/** Marks `factory`, so that it is refused where a matcher is wanted. */
export function markFactory<F extends Factory>(name: string, factory: F): F {
  return defineProperties(factory, { name: { value: name }, [FACTORY]: { value: name } });
}

/** A factory with rest parameters counts its own arguments. */
function checked(name: string, make: Factory): Factory {
  const takesList = TAKE_A_LIST.test(name);
  const isCounted = make.length > 0 || TAKE_NOTHING.test(name);
  const least = MAY_TAKE_NOTHING.test(name) ? 0 : make.length;
  return markFactory(name, (...given: unknown[]): unknown => {
    const args = takesList ? given : withoutMapArguments(given);
    if (isCounted) requireCount(name, args, least, make.length);
    return apply(make, undefined, args);
  });
}

/** `module`, with each of its functions marked and checked. */
export function asFactories<T extends object>(module: T): T {
  const factories = { ...module } as Record<string, unknown>;
  for (const name in factories) {
    if (typeof factories[name] === 'function') factories[name] = checked(name, factories[name] as Factory);
  }
  return factories as T;
}

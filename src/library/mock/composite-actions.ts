// Actions that hand the call on: to other actions, to the default, or to the real implementation.

import { badArgument } from '../matchers/factory.js';
import { argumentIndex, toAction } from './action-input.js';
import { abandon, fromStep, perform, takeDefault } from './dispatch.js';
import type { AnyFunction } from './model.js';

const { apply } = Reflect;

/** Does each action in turn, and returns the result of the last. */
export function doAll<A extends unknown[], R>(
  ...actions: [...((...args: NoInfer<A>) => unknown)[], (...args: NoInfer<A>) => R]
): (...args: A) => R {
  if (actions.length === 0) throw new TypeError('doAll takes at least 1 action, but got 0.');
  const checked = actions.map((action) => toAction('doAll', action));
  return fromStep('doAll', (call, asDefault) => {
    let result: unknown;
    for (const action of checked) result = perform(action, call, asDefault);
    return result;
  });
}

/** Does what the call would do with no action: the matching `onCall`, or else the mock's default. */
export function doDefault(): AnyFunction {
  return fromStep('doDefault', takeDefault);
}

/** Calls the implementation that the mock stands in for: the class's, the delegate's, or the function. */
export function callReal(): AnyFunction {
  return fromStep('callReal', (call) => {
    const { real, label } = call.method;
    if (real) return apply(real, call.self, call.args);
    const advice = 'Use mock(Class), mock.partial, mock.fn(real) or the option delegate.';
    return abandon(call, `callReal found no real implementation of ${label}. ${advice}`);
  });
}

export function ignoreResult<A extends unknown[]>(
  action: (...args: A) => unknown,
): (...args: A) => undefined {
  toAction('ignoreResult', action);
  return fromStep('ignoreResult', (call, asDefault) => void perform(action, call, asDefault));
}

function selecting(name: string, positions: readonly number[], action: unknown): AnyFunction {
  const indices = positions.map((index) => argumentIndex(name, index));
  const inner = toAction(name, action);
  return fromStep(name, (call, asDefault) =>
    perform(inner, { ...call, args: indices.map((index) => call.args[index]) }, asDefault),
  );
}

/** Does `action` with the argument at position `index` alone. */
export function withArg<N extends number, A extends unknown[], R>(
  index: N,
  action: (arg: NoInfer<A>[N]) => R,
): (...args: A) => R {
  return selecting('withArg', [index], action);
}

type Picked<A extends unknown[], I extends readonly number[]> = {
  -readonly [P in keyof I]: A[I[P] & number];
};

/** Does `action` with the arguments at `indices`, in that order. */
export function withArgs<const I extends readonly number[], A extends unknown[], R>(
  indices: I,
  action: (...args: Picked<NoInfer<A>, I>) => R,
): (...args: A) => R {
  if (!Array.isArray(indices)) throw badArgument('withArgs', 'an array of positions first', indices);
  return selecting('withArgs', indices, action);
}

export function withoutArgs<R>(action: () => R): () => R {
  return selecting('withoutArgs', [], action);
}

import { AsyncLocalStorage } from 'node:async_hooks';
import type { Location, Part } from '../protocol/results.js';

export interface Trace {
  message: string;
  location: Location | undefined;
}

/** Sees a part before the scope does, and returns true to keep it from the scope. */
export type Interceptor = (part: Part) => boolean;

interface Context {
  traces: readonly Trace[];
  interceptors: readonly Interceptor[];
  /** While it is open, a failed assertion throws and records nothing. */
  throwing?: { isOpen: boolean } | undefined;
}

const EMPTY: Context = { traces: [], interceptors: [] };
let storage: AsyncLocalStorage<Context> | undefined;

/** The traces and interceptors in force, innermost first. */
export function activeContext(): Context {
  return storage?.getStore() ?? EMPTY;
}

function within<T>(context: Context, action: () => T): T {
  // Made on first use, since it slows every promise on Node 20 and 22.
  storage ??= new AsyncLocalStorage();
  return storage.run(context, action);
}

export function withTrace<T>(trace: Trace, action: () => T): T {
  const context = activeContext();
  return within({ ...context, traces: [trace, ...context.traces] }, action);
}

export function withThrowing<T>(throwing: { isOpen: boolean }, action: () => T): T {
  return within({ ...activeContext(), throwing }, action);
}

export function withInterceptor<T>(interceptor: Interceptor, action: () => T): T {
  const { traces, interceptors } = activeContext();
  return within({ traces, interceptors: [interceptor, ...interceptors] }, action);
}

export function withoutContext<T>(action: () => T): T {
  return storage ? storage.run(EMPTY, action) : action();
}

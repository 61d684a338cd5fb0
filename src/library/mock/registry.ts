import { printToString } from '../../common/print/print.js';
import type { Handle } from './model.js';

const handles = new WeakMap<object, Handle>();

export function register<T extends object>(value: T, handle: Handle): T {
  handles.set(value, handle);
  return value;
}

export function handleOf(api: string, value: unknown): Handle {
  const handle = handles.get(value as object);
  if (handle) return handle;
  throw new TypeError(
    `${api} takes a mock, but got ${printToString(value)}. Make one with mock(), mock(Class) or mock.fn().`,
  );
}

import { didYouMean } from '../../common/input/nearest.js';
import { badArgument } from '../matchers/factory.js';
import { dispatch } from './dispatch.js';
import {
  accessorMisuse,
  addMethod,
  findDescriptor,
  functionFor,
  isAccessor,
  labelOf,
  markAsMock,
} from './method.js';
import type { Access, Key, Method, Mock } from './model.js';
import { register } from './registry.js';
import { namesOf } from './unknown-members.js';

/** Puts a mocked member in the place of the real one. */
function override(mock: Mock, object: object, key: Key): Partial<Record<Access, Method>> {
  const label = labelOf(mock, key);
  const real = findDescriptor(object, key);
  if (!real) {
    throw new TypeError(`mock.partial found no member ${label}.${didYouMean(String(key), namesOf(object))}`);
  }
  const common = { configurable: true, enumerable: Object.prototype.propertyIsEnumerable.call(object, key) };
  if (isAccessor(real)) {
    const get = addMethod(mock, label, 'get', real.get);
    const set = addMethod(mock, label, 'set', real.set);
    Object.defineProperty(object, key, {
      ...common,
      get: () => dispatch(get, object, []),
      set: (value) => void dispatch(set, object, [value]),
    });
    return { get, set };
  }
  if (typeof real.value !== 'function') {
    throw new TypeError(
      `mock.partial mocks methods and accessors, but ${label} is a plain field. Assign to it.`,
    );
  }
  const call = addMethod(mock, label, 'call', real.value);
  Object.defineProperty(object, key, { ...common, writable: true, value: functionFor(call) });
  return { call };
}

/** Turns `object`, which nobody else holds yet, into a mock of the members `keys`. The rest stay real. */
export function mockPartial(mock: Mock, object: object, keys: readonly Key[]): object {
  if (!Array.isArray(keys) || keys.length === 0) {
    throw badArgument('mock.partial', 'an array of the names to mock second', keys);
  }
  if (!Object.isExtensible(object))
    throw new TypeError('mock.partial cannot change a frozen or sealed instance.');
  const members = new Map([...new Set<Key>(keys)].map((key) => [key, override(mock, object, key)]));
  markAsMock(object, mock);
  const member = (key: Key, access: Access): Method => {
    const label = labelOf(mock, key);
    const methods = members.get(key);
    if (!methods) throw new TypeError(`${label} is not mocked. Add it to the names given to mock.partial.`);
    if (methods[access]) return methods[access];
    throw access === 'call' ? accessorMisuse(label) : new TypeError(`${label} is a method, not an accessor.`);
  };
  return register(object, { mock, member });
}

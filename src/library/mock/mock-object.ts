import { inspect } from 'node:util';
import type { Members } from '../matchers/hidden-state.js';
import { dispatch, isInForce } from './dispatch.js';
import {
  accessorMisuse,
  addMethod,
  findDescriptor,
  functionFor,
  isAccessor,
  labelOf,
  markAsMock,
} from './method.js';
import type { Access, AnyFunction, Key, Method, Mock } from './model.js';
import { appliesTo, callerOf } from './owner.js';
import { register } from './registry.js';

const { apply } = Reflect;
const { hasOwn } = Object;

/** Awaiting, printing and comparing look these up. They are methods only once a test sets them up. */
const PROBES: readonly Key[] = [
  'then',
  'toJSON',
  'inspect',
  'asymmetricMatch',
  '$$typeof',
  'nodeType',
  inspect.custom,
  Symbol.toPrimitive,
  Symbol.toStringTag,
];

/** What is known of one name. */
interface Member {
  /** `method` and `accessor` are always mocked; the others only while they have been set up. */
  readonly kind: 'method' | 'accessor' | 'data' | 'probe';
  readonly descriptor: PropertyDescriptor | undefined;
  call?: Method;
  get?: Method;
  set?: Method;
  function?: AnyFunction;
}

function kindOf(key: Key, descriptor: PropertyDescriptor | undefined): Member['kind'] {
  if (PROBES.includes(key) || key in Object.prototype) return 'probe';
  if (descriptor)
    return isAccessor(descriptor) ? 'accessor' : typeof descriptor.value === 'function' ? 'method' : 'data';
  // An interface, an abstract method or an arrow function in a field leaves no trace to go by.
  return typeof key === 'string' || key === Symbol.dispose || key === Symbol.asyncDispose
    ? 'method'
    : 'probe';
}

function isSetUp(method: Method | undefined): method is Method {
  if (!method) return false;
  const caller = callerOf(method.mock);
  return (
    method.expectations.some(({ owner }) => appliesTo(owner, caller)) ||
    method.defaults.some((entry) => isInForce(entry, caller))
  );
}

function realOf(key: Key, access: Access, member: Member, delegate?: Members): AnyFunction | undefined {
  const own = access === 'call' ? member.descriptor?.value : member.descriptor?.[access];
  if (!delegate) return typeof own === 'function' ? own : undefined;
  if (!(key in delegate)) return undefined;
  if (access === 'get') return () => delegate[key];
  if (access === 'set') return (value) => Reflect.set(delegate, key, value);
  return (...args) => apply(delegate[key] as AnyFunction, delegate, args);
}

/** An object whose every method is mocked. `prototype` is a class's, if there is one. */
export function mockObject(mock: Mock, prototype: object, properties?: object, delegate?: object): object {
  const target: Members = Object.create(prototype, Object.getOwnPropertyDescriptors(properties ?? {}));
  markAsMock(target, mock);
  const members = new Map<Key, Member>();

  const memberAt = (key: Key): Member => {
    let member = members.get(key);
    if (!member) {
      const descriptor = findDescriptor(delegate, key) ?? findDescriptor(prototype, key);
      member = { kind: kindOf(key, descriptor), descriptor };
      members.set(key, member);
    }
    return member;
  };

  const methodAt = (key: Key, access: Access): Method => {
    const member = memberAt(key);
    if (member[access]) return member[access];
    const real = realOf(key, access, member, delegate as Members);
    const method = addMethod(mock, labelOf(mock, key), access, real);
    const original = delegate ?? prototype;
    const isUnknown = member.kind === 'method' && !member.descriptor && !hasOwn(target, key);
    if (isUnknown && typeof key === 'string' && original !== Object.prototype)
      method.unknown = { name: key, original };
    member[access] = method;
    return method;
  };

  const readProbe = (key: Key): unknown => {
    if (key === 'constructor' || key === '__proto__') return target[key];
    return key === 'toString' ? target[inspect.custom] : (Object.prototype as Members)[key];
  };

  const proxy = new Proxy(target, {
    get(_, key, receiver) {
      const member = memberAt(key);
      const { kind } = member;
      if (isSetUp(member.get)) return dispatch(member.get, receiver, []);
      if (hasOwn(target, key)) return Reflect.get(target, key, receiver);
      if (kind === 'accessor') return dispatch(methodAt(key, 'get'), receiver, []);
      if (kind !== 'method' && !isSetUp(member.call)) {
        return kind === 'probe'
          ? readProbe(key)
          : (delegate && key in delegate ? (delegate as Members) : target)[key];
      }
      if (!member.function) methodAt(key, 'call').unknown = undefined;
      member.function ??= functionFor(methodAt(key, 'call'));
      return member.function;
    },
    set(_, key, value, receiver) {
      const member = memberAt(key);
      if (isSetUp(member.set) || (member.kind === 'accessor' && !hasOwn(target, key))) {
        dispatch(methodAt(key, 'set'), receiver, [value]);
        return true;
      }
      if (delegate && member.kind === 'data' && !hasOwn(target, key))
        return Reflect.set(delegate, key, value);
      return Reflect.set(target, key, value, receiver);
    },
    has(_, key) {
      const member = members.get(key);
      return key in target || key in (delegate ?? target) || isSetUp(member?.call) || isSetUp(member?.get);
    },
  });

  const member = (key: Key, access: Access): Method => {
    if (access === 'call' && memberAt(key).kind === 'accessor') throw accessorMisuse(labelOf(mock, key));
    if (access === 'call' && hasOwn(target, key) && target[key] !== memberAt(key).function) {
      throw new TypeError(
        `${labelOf(mock, key)} has been given a value, so its calls would not reach the mock.`,
      );
    }
    return methodAt(key, access);
  };
  return register(proxy, { mock, member });
}

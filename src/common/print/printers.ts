import { inspect } from 'node:util';

type Hook = (this: object) => unknown;

const { create, defineProperty, getOwnPropertyDescriptor, getOwnPropertyDescriptors, getPrototypeOf } =
  Object;
const { deleteProperty, defineProperty: tryToDefine } = Reflect;
const CUSTOM = inspect.custom;
const errorPrototype = Error.prototype;
const printers = new Map<object, Hook>();

/** Prints instances of `Class` and its subclasses with `print`, wherever they are in a value. */
export function addPrinter<T>(Class: abstract new (...args: never) => T, print: (value: T) => string): void {
  if (typeof Class !== 'function' || typeof Class.prototype !== 'object') {
    throw new TypeError(`addPrinter takes a class first, but got ${inspect(Class, { depth: 0 })}.`);
  }
  if (typeof print !== 'function') {
    throw new TypeError(`addPrinter takes a function second, but got ${inspect(print, { depth: 0 })}.`);
  }
  if (!Object.isExtensible(Class.prototype)) {
    throw new TypeError(`addPrinter cannot serve ${Class.name}, whose prototype is frozen or sealed.`);
  }
  printers.set(Class.prototype, function () {
    return `${print(this as T)}`;
  });
}

/** Swaps each error for a copy without a stack, which would bury the rest of the message. */
function stacklessErrors(): Hook {
  const copies = new Map<object, object>();
  return function () {
    const known = copies.get(this);
    if (known) return known;
    const { name, message } = this as Error;
    const copy: object = create(getPrototypeOf(this), {
      name: { value: name },
      message: { value: message },
      ...getOwnPropertyDescriptors(this),
      stack: { value: message ? `${name}: ${message}` : name },
    });
    copies.set(this, copy).set(copy, copy);
    return copy;
  };
}

/** `inspect` has one hook that reaches nested values, so the printers borrow it while `print` runs. */
export function withPrinters(print: () => string): string {
  const displaced = new Map<object, PropertyDescriptor | undefined>();
  const install = (hook: Hook, prototype: object): void => {
    if (!displaced.has(prototype)) displaced.set(prototype, getOwnPropertyDescriptor(prototype, CUSTOM));
    tryToDefine(prototype, CUSTOM, { value: hook, configurable: true, writable: true });
  };
  try {
    install(stacklessErrors(), errorPrototype);
    printers.forEach(install);
    return print();
  } finally {
    displaced.forEach((descriptor, prototype) => {
      if (descriptor) defineProperty(prototype, CUSTOM, descriptor);
      else deleteProperty(prototype, CUSTOM);
    });
  }
}

// Where the instances of a class keep their state, as far as the class itself shows.
import { apply, withOriginals } from '../isolate/originals.js';
import { elementsOf } from './iterate.js';

const { getOwnPropertyDescriptor, getOwnPropertyNames, getPrototypeOf } = Object;
const { toString: sourceOf } = Function.prototype;
const objectPrototype = Object.prototype;

/** The engine's classes whose state Node's own comparison sees. They go by name, since each `vm` context has its own. */
const SEEN_BY_NODE =
  /^(Object|Array|TypedArray|\w+(8|16|32|64)(Clamped)?Array|(Shared)?ArrayBuffer|DataView|Map|Set|Date|RegExp|\w*Error|String|Number|Boolean|BigInt|Symbol)$/;
const NATIVE = /\{\s*\[native code\]\s*\}$/;
const PRIVATE_NAME = /[\s;{}]#[\p{ID_Start}$_]/u;
/** How compilers emulate private fields for older engines, and how people do by hand. */
const WEAK_MAP_STORAGE = /[\w$]\.set\(\s*this\s*,|_(classPrivateField\w*|_privateAdd)\)?\(\s*this\b/;

export interface ClassTraits {
  hasPrivateFields: boolean;
  /** Why some of the state cannot be read, as the end of a sentence. */
  whyUnreadable: string | undefined;
  /** Gives all the state of an instance as a plain value, for the built-in classes that have a way to. */
  view: ((instance: never) => unknown) | undefined;
  getters: string[];
}

const asText = (instance: object): string => `${instance}`;

function viewFor(prototype: object): ClassTraits['view'] {
  const tag: unknown = getOwnPropertyDescriptor(prototype, Symbol.toStringTag)?.value;
  if (typeof tag !== 'string') return undefined;
  if (/^(URLSearchParams|Headers|FormData)$/.test(tag)) return elementsOf;
  if (/^(URL|Intl\.Locale|Temporal\.\w+)$/.test(tag)) return asText;
  return tag.startsWith('Intl.') ? (instance: Intl.Collator) => instance.resolvedOptions() : undefined;
}

function examine(prototype: object): ClassTraits {
  const view = viewFor(prototype);
  const traits: ClassTraits = { hasPrivateFields: false, whyUnreadable: undefined, view, getters: [] };
  for (let owner = prototype; owner && owner !== objectPrototype; owner = getPrototypeOf(owner)) {
    traits.getters.push(
      ...getOwnPropertyNames(owner).filter((name) => getOwnPropertyDescriptor(owner, name)?.get),
    );
    const Class: unknown = getOwnPropertyDescriptor(owner, 'constructor')?.value;
    if (typeof Class !== 'function') continue;
    const source: string = apply(sourceOf, Class, []);
    if (NATIVE.test(source) && !SEEN_BY_NODE.test(Class.name))
      traits.whyUnreadable = `${Class.name} keeps its state in native code`;
    // Node's own class does so too, but its name and message are all that it has.
    if (WEAK_MAP_STORAGE.test(source) && Class.name !== 'DOMException')
      traits.whyUnreadable = `${Class.name} keeps its state in a WeakMap`;
    traits.hasPrivateFields ||= PRIVATE_NAME.test(source);
  }
  return traits;
}

const known = new WeakMap<object, ClassTraits>();

export function traitsOf(prototype: object): ClassTraits {
  let traits = known.get(prototype);
  if (!traits) {
    traits = withOriginals(() => examine(prototype));
    known.set(prototype, traits);
  }
  return traits;
}

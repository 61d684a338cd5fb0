// Where the instances of a class keep their state, as far as the class itself shows.
import { types } from 'node:util';
import { readMapsInScope } from '../../system/node/hidden-values.js';
import { apply, withOriginals } from '../../system/node/originals.js';
import { elementsOf } from './iterate.js';
import { NATIVE } from './realms.js';

const { getOwnPropertyDescriptor, getOwnPropertyNames, getPrototypeOf } = Object;
const { isMap, isWeakMap } = types;
const { toString: sourceOf } = Function.prototype;
const objectPrototype = Object.prototype;

/** The engine's classes whose state Node's own comparison sees. They go by name, since each `vm` context has its own. */
const SEEN_BY_NODE =
  /^(Object|Array|TypedArray|\w+(8|16|32|64)(Clamped)?Array|(Shared)?ArrayBuffer|DataView|Map|Set|Date|RegExp|\w*Error|String|Number|Boolean|BigInt|Symbol)$/;
const PRIVATE_NAME = /[\s;{}]#[\w$\u0080-\uffff]/;
/** How people keep state beside an object by hand, and how compilers emulate private fields for older engines. */
const STORES_IN_MAP =
  /([\w$]+)\.set\(\s*this\s*,|_(?:class_?private_?field\w*|_privateAdd)\)?\(\s*this,\s*([\w$]+)/gi;
/** Their `set` assigns to an ordinary property. */
const NO_MAPS = ['Reflect', '_', 'lodash'];

/** A map in which a class keeps something for each of its instances. */
export interface SideTable {
  name: string;
  map: Map<object, unknown>;
}

export interface ClassTraits {
  hasPrivateFields: boolean;
  sideTables: SideTable[];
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

function addSideTables(traits: ClassTraits, Class: { name: string }, source: string): void {
  const used = Array.from(source.matchAll(STORES_IN_MAP), (match) => (match[1] ?? match[2]) as string);
  const wanted = new Set(used.filter((name) => !NO_MAPS.includes(name)));
  const inScope = wanted.size > 0 ? readMapsInScope(Class) : undefined;
  for (const name of wanted) {
    // A class may keep the map on itself.
    const found =
      inScope?.values[inScope.names.indexOf(name)] ?? getOwnPropertyDescriptor(Class, name)?.value;
    if (isWeakMap(found) || isMap(found)) traits.sideTables.push({ name, map: found as SideTable['map'] });
    // Node's own class does so too, but its name and message are all that it has.
    else if (Class.name !== 'DOMException')
      traits.whyUnreadable = `${Class.name} keeps its state in ${name}, which is out of reach`;
  }
}

function examine(prototype: object): ClassTraits {
  const view = viewFor(prototype);
  const traits: ClassTraits = {
    hasPrivateFields: false,
    sideTables: [],
    whyUnreadable: undefined,
    view,
    getters: [],
  };
  for (let owner = prototype; owner && owner !== objectPrototype; owner = getPrototypeOf(owner)) {
    traits.getters.push(
      ...getOwnPropertyNames(owner).filter((name) => getOwnPropertyDescriptor(owner, name)?.get),
    );
    const Class: unknown = getOwnPropertyDescriptor(owner, 'constructor')?.value;
    if (typeof Class !== 'function') continue;
    const source: string = apply(sourceOf, Class, []);
    if (NATIVE.test(source) && !SEEN_BY_NODE.test(Class.name))
      traits.whyUnreadable = `${Class.name} keeps its state in native code`;
    addSideTables(traits, Class, source);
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

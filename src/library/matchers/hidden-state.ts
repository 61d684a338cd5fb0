// Node's deep equality finds any two promises equal, or two objects that differ only in #private fields. This goes over
// two values that it has passed, and looks at what it left out.
import { types } from 'node:util';
import { readPrivateFields } from '../../system/node/hidden-values.js';
import { PRIVATE_FIELDS } from '../../system/node/probes/for-verdicts.js';
import { works } from '../../system/node/probes/part.js';
import { looksEqual } from './across-realms.js';
import { type ClassTraits, type SideTable, traitsOf } from './class-traits.js';
import { elementsOf } from './iterate.js';
import { isInstance } from './realms.js';

const { isCryptoKey, isExternal, isKeyObject, isMap, isPromise, isProxy, isSet, isWeakMap, isWeakSet } =
  types;
const { getOwnPropertyDescriptor, getOwnPropertyNames, getOwnPropertySymbols, getPrototypeOf, is, keys } =
  Object;
const { ownKeys } = Reflect;
const { isArray } = Array;
const { isView } = ArrayBuffer;
const OriginalError = Error;
const objectPrototype = Object.prototype;
const arrayPrototype = Array.prototype;
const datePrototype = Date.prototype;

/** Small values, which are most, end before it starts to pay to keep a record of where the walk has been. */
const VISITS_WITHOUT_RECORD = 200;
const NO_INSPECTOR = "its #private fields are read through Node's inspector, which is not available";

export type Members = Record<PropertyKey, unknown>;

/** A part in which two values differ, or with `whyUnreadable` one in which they may. */
export interface Finding {
  path: string;
  actual: unknown;
  expected: unknown;
  whyUnreadable?: string;
}

/** Nothing can be learnt of its contents, or not without using it up. It equals only itself. */
function isOpaque(value: object): boolean {
  if (isPromise(value) || isWeakMap(value) || isWeakSet(value) || isInstance(value, WeakRef)) return true;
  const iterates = Symbol.iterator in value || Symbol.asyncIterator in value;
  return iterates && typeof (value as Members).next === 'function';
}

function readPrimitiveGetter(object: object, name: string): unknown {
  try {
    const value = (object as Members)[name];
    return typeof value === 'object' || typeof value === 'function' ? undefined : value;
  } catch {
    return undefined;
  }
}

const differ = (actual: unknown, expected: unknown): Finding => ({ path: '', actual, expected });

const unreadable = (actual: object, expected: object, whyUnreadable: string): Finding => ({
  ...differ(actual, expected),
  whyUnreadable,
});

function within(key: PropertyKey, finding: Finding | undefined): Finding | undefined {
  if (!finding) return undefined;
  const step = typeof key === 'string' ? `.${key}` : `[${key.toString()}]`;
  return { ...finding, path: step + finding.path };
}

/** A difference that is certain counts for more than a part that cannot be read. */
function firstOf(count: number, look: (index: number) => Finding | undefined): Finding | undefined {
  let doubt: Finding | undefined;
  for (let index = 0; index < count; index++) {
    const finding = look(index);
    if (finding && !finding.whyUnreadable) return finding;
    doubt ??= finding;
  }
  return doubt;
}

export class Walk {
  private visits = 0;
  private seen: Map<object, Set<unknown>> | undefined;
  /** The pairs in `seen`, oldest first. */
  private readonly trail: [object, object][] = [];

  /** For two values that look equal to Node. */
  compareHidden(a: unknown, b: unknown): Finding | undefined {
    if (typeof a !== 'object' || a === null || a === b || typeof b !== 'object' || b === null)
      return undefined;
    if (this.wasVisited(a, b)) return undefined;
    const prototype = getPrototypeOf(a);
    if (prototype === objectPrototype) return this.compareProperties(a, b, false);
    if (prototype === arrayPrototype && isArray(a)) return this.compareElements(a, b as unknown[]);
    if (prototype === datePrototype && ownKeys(a).length === 0) return undefined;
    if (isExternal(a)) return unreadable(a, b, 'it is a pointer of native code');
    if (prototype === null) return this.compareProperties(a, b, false);
    if (isKeyObject(a) || isCryptoKey(a)) return undefined;
    if (isView(a)) return traitsOf(prototype).hasPrivateFields ? this.comparePrivateFields(a, b) : undefined;
    return !isProxy(a) && isOpaque(a) ? differ(a, b) : this.compareInstances(a, b, traitsOf(prototype));
  }

  private compare(a: unknown, b: unknown): Finding | undefined {
    return looksEqual(a, b) ? this.compareHidden(a, b) : differ(a, b);
  }

  private wasVisited(a: object, b: object): boolean {
    if (++this.visits < VISITS_WITHOUT_RECORD) return false;
    this.seen ??= new Map();
    const partners = this.seen.get(a);
    if (partners?.has(b)) return true;
    this.seen.set(a, (partners ?? new Set()).add(b));
    this.trail[this.trail.length] = [a, b];
    return false;
  }

  /** A pair that has been visited is taken to be equal from then on, so a failed try has to be forgotten. */
  private tryPair(a: unknown, b: unknown): Finding | undefined {
    const { trail } = this;
    const { length } = trail;
    const finding = this.compare(a, b);
    for (; finding && trail.length > length; trail.length--) {
      const pair = trail[trail.length - 1] as [object, object];
      this.seen?.get(pair[0])?.delete(pair[1]);
    }
    return finding;
  }

  private compareElements(a: unknown[], b: unknown[]): Finding | undefined {
    // Names come after indices.
    const names = keys(a);
    if (names.length > 0 && names[names.length - 1] !== `${a.length - 1}`)
      return this.compareProperties(a, b, false);
    return firstOf(a.length, (index) =>
      typeof a[index] === 'object' ? within(index, this.compareHidden(a[index], b[index])) : undefined,
    );
  }

  /** A literal has no way to give a property that is not enumerable, so only instances need to have the same ones. */
  private compareProperties(a: object, b: object, areInstances: boolean): Finding | undefined {
    const visible = keys(a);
    const areAllEnumerable =
      visible.length === getOwnPropertyNames(a).length && getOwnPropertySymbols(a).length === 0;
    const names = areAllEnumerable ? visible : ownKeys(a);
    const finding = firstOf(names.length, (index) => {
      const name = names[index] as string;
      const own = areAllEnumerable ? undefined : getOwnPropertyDescriptor(a, name);
      if (!own || own.enumerable)
        return within(name, this.compareHidden((a as Members)[name], (b as Members)[name]));
      const other = getOwnPropertyDescriptor(b, name);
      // Neither where an error was made nor a method is part of a value.
      if (name === 'stack' || typeof own.value === 'function') return undefined;
      return other || areInstances ? within(name, this.compare(own.value, other?.value)) : undefined;
    });
    return finding ?? (areInstances && ownKeys(b).length !== names.length ? differ(a, b) : undefined);
  }

  /** Node has paired the members off by their looks, and those that look alike may still differ. */
  private pairOff(members: unknown[], others: unknown[]): Finding | undefined {
    let firstFree = 0;
    return firstOf(members.length, (index) => {
      let nearest: Finding | undefined;
      for (let at = firstFree; at < others.length; at++) {
        if (!looksEqual(members[index], others[at])) continue;
        const finding = this.tryPair(members[index], others[at]);
        if (!nearest?.whyUnreadable) nearest = finding;
        if (finding) continue;
        others[at] = others[firstFree++];
        return undefined;
      }
      return nearest ?? differ(members[index], undefined);
    });
  }

  private compareCollections(a: Map<unknown, unknown>, b: Map<unknown, unknown>): Finding | undefined {
    const hasObjectKey = (key: unknown): boolean => typeof key === 'object' && key !== null;
    const membersWithObjectKeys = (collection: Map<unknown, unknown>): unknown[] => {
      const members: unknown[] = [];
      collection.forEach((value, key) => {
        if (hasObjectKey(key)) members[members.length] = isMap(a) ? [key, value] : key;
      });
      return members;
    };
    let finding = this.pairOff(membersWithObjectKeys(a), membersWithObjectKeys(b));
    if (!isMap(a)) return finding;
    a.forEach((value, key) => {
      if (!hasObjectKey(key)) finding ??= this.compareHidden(value, b.get(key));
    });
    return finding;
  }

  private comparePrivateFields(a: object, b: object): Finding | undefined {
    const left = readPrivateFields(a);
    const right = readPrivateFields(b);
    if (!left || !right || !works(PRIVATE_FIELDS)) return unreadable(a, b, NO_INSPECTOR);
    if (!looksEqual(left.names, right.names)) return differ(a, b);
    return firstOf(left.names.length, (index) =>
      within(left.names[index] as string, this.compare(left.values[index], right.values[index])),
    );
  }

  private compareSideTables(a: object, b: object, { sideTables }: ClassTraits): Finding | undefined {
    return firstOf(sideTables.length, (index) => {
      const { name, map } = sideTables[index] as SideTable;
      return within(name, this.compare(map.get(a), map.get(b)));
    });
  }

  /** For an instance that has no property to show, and may keep its state in a place that we know nothing of. */
  private compareWhatTheyTell(a: object, b: object, { getters }: ClassTraits): Finding | undefined {
    const elements =
      Symbol.iterator in a ? this.compare(elementsOf(a as unknown[]), elementsOf(b as unknown[])) : undefined;
    return (
      elements ??
      firstOf(getters.length, (index) => {
        const name = getters[index] as string;
        const left = readPrimitiveGetter(a, name);
        const right = readPrimitiveGetter(b, name);
        return is(left, right) ? undefined : within(name, differ(left, right));
      })
    );
  }

  private compareInstances(a: object, b: object, traits: ClassTraits): Finding | undefined {
    const { view, hasPrivateFields, whyUnreadable } = traits;
    if (view) return this.compare(view(a as never), view(b as never));
    const keepsSecrets = hasPrivateFields || traits.sideTables.length > 0;
    if (keepsSecrets && (isProxy(a) || isProxy(b)))
      return unreadable(a, b, 'a proxy hides its private state');
    const isCollection = isMap(a) || isSet(a);
    const tellsMore = !isCollection && !isProxy(a) && keys(a).length === 0;
    const looks = [
      // Node adds marks of its own to the errors that it throws.
      () => this.compareProperties(a, b, !isInstance(a, OriginalError)),
      () => (isCollection ? this.compareCollections(a as never, b as never) : undefined),
      () => (hasPrivateFields ? this.comparePrivateFields(a, b) : undefined),
      () => this.compareSideTables(a, b, traits),
      () => (tellsMore ? this.compareWhatTheyTell(a, b, traits) : undefined),
      () => (whyUnreadable ? unreadable(a, b, whyUnreadable) : undefined),
    ];
    return firstOf(looks.length, (index) => looks[index]?.());
  }
}

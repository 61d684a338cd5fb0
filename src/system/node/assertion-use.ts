// Notices that node:assert or chai is being used, and changes nothing about how that goes.
import { callSites } from '../../common/record/stack.js';
import { hasLoadedBuiltin } from './loaded-builtins.js';
import { defineProperty } from './originals.js';

/** The property that chai gives each of its assertions first. */
const CHAI_FLAGS = '__flags';

const { getBuiltinModule } = process;

/** Calls `onUse` with the file that reads the property, until the function that it gives is called. */
function watchProperty(owner: object, name: string, onUse: (file: string) => void): () => void {
  const plain = Object.getOwnPropertyDescriptor(owner, name);
  function get(): unknown {
    onUse(callSites(1, get)[0]?.getFileName() ?? '');
    return plain?.value;
  }
  function set(this: object, value: unknown): void {
    defineProperty(this, name, { value, writable: true, enumerable: true, configurable: true });
  }
  if (plain && !('value' in plain)) return () => {};
  Reflect.defineProperty(owner, name, { get, set, configurable: true });
  return () => {
    if (Object.getOwnPropertyDescriptor(owner, name)?.get !== get) return;
    if (plain) defineProperty(owner, name, plain);
    else Reflect.deleteProperty(owner, name);
  };
}

/** Gives the functions that end the watch. */
export function watchAssertionLibraries(
  onUse: (library: 'assert' | 'chai', file: string) => void,
): (() => void)[] {
  const assert = hasLoadedBuiltin('assert') ? getBuiltinModule('node:assert') : undefined;
  const members = (assert ? [assert, assert.strict] : []).flatMap((owner) =>
    Object.keys(owner)
      .filter((name) => /^[a-z]/.test(name) && name !== 'strict')
      .map((name) => watchProperty(owner, name, (file) => onUse('assert', file))),
  );
  return [...members, watchProperty(Object.prototype, CHAI_FLAGS, (file) => onUse('chai', file))];
}

// An afterAll hook does not see what tests did in processes of their own, so an assertion in it may pass for that reason
// alone. This notices that the hook makes one, and changes nothing about how it goes.

import { at } from '../../common/record/failure.js';
import { assertionsMade } from '../../common/record/scope.js';
import { defineProperty, withOriginals } from '../../system/node/originals.js';
import type { Hook, Suite } from '../define/tree.js';
import { inherited } from '../define/tree.js';
import type { Activity } from './activity.js';

const { getBuiltinModule } = process;
const { moduleLoadList } = process as unknown as { moduleLoadList: string[] };

const BLIND =
  'This afterAll hook makes an assertion, but cannot see what the tests changed in memory, since each had a process of its own. ' +
  "Assert in afterEach, or give the suite { isolation: 'file' }.";

const COMMENTS_AND_STRINGS = /\/\/.*|\/\*[\s\S]*?\*\/|(["'])(?:\\.|(?!\1).)*\1/g;
/** node:assert's functions, called by a name of their own. Compilers write such a call as `(0, _assert.ok)(`. */
const BARE_ASSERTION =
  /(?<![\w$.])(assert|ok|equal|notEqual|(not)?([dD]eep|[sS]trict|(partial)?[dD]eepStrict)Equal|match|doesNotMatch|throws|doesNotThrow|rejects|doesNotReject)\s*\(|\(0, [\w$]*assert[\w$]*\.\w+\)\(/;
/** The property that chai gives each of its assertions first. */
const CHAI_FLAGS = '__flags';

function givesTestsOwnProcesses(suite: Suite, byDefault: string): boolean {
  const isolation = inherited(suite, 'isolation') ?? byDefault;
  return suite.children.some((child) =>
    child.kind === 'test' ? isolation === 'test' : givesTestsOwnProcesses(child, byDefault),
  );
}

/** Calls `onUse` when the property is read, until the function that it gives is called. */
function watchProperty(owner: object, name: string, onUse: () => void): () => void {
  const plain = Object.getOwnPropertyDescriptor(owner, name);
  function get(): unknown {
    onUse();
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

function watchLibraries(onUse: () => void): (() => void)[] {
  const assert = moduleLoadList.includes('NativeModule assert') ? getBuiltinModule('node:assert') : undefined;
  const members = (assert ? [assert, assert.strict] : []).flatMap((owner) =>
    Object.keys(owner)
      .filter((name) => /^[a-z]/.test(name) && name !== 'strict')
      .map((name) => watchProperty(owner, name, onUse)),
  );
  return [...members, watchProperty(Object.prototype, CHAI_FLAGS, onUse)];
}

/** Call it before an afterAll hook runs. The warning comes when the hook has returned. */
export function watchForBlindAssertions(activity: Activity, { callback, location }: Hook): void {
  withOriginals(() => {
    if (!givesTestsOwnProcesses(activity.suite, activity.settings.isolation)) return;
    const madeBefore = assertionsMade;
    const source = Function.prototype.toString.call(callback).replace(COMMENTS_AND_STRINGS, '');
    let asserts = BARE_ASSERTION.test(source);
    const watches = watchLibraries(() => {
      asserts = true;
    });
    activity.atPhaseEnd(() =>
      withOriginals(() => {
        for (const stop of watches) stop();
        if (asserts || assertionsMade > madeBefore) activity.warn(at(location) + BLIND);
      }),
    );
  });
}

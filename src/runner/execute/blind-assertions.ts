// An afterAll hook or an exit listener does not see what tests did in processes of their own, so an assertion in it may pass
// for that reason alone. This notices that it makes one, and changes nothing about how it goes.

import { at } from '../../common/record/failure.js';
import { assertionsMade } from '../../common/record/scope.js';
import { isInstalled } from '../../system/loader/kinds.js';
import { fileOfFunction } from '../../system/native/addon.js';
import { watchAssertionLibraries } from '../../system/node/assertion-use.js';
import { withOriginals } from '../../system/node/originals.js';
import { type Hook, inherited, type Suite } from '../define/tree.js';
import type { Activity } from './activity.js';

const BLIND =
  'makes an assertion, but cannot see what the tests changed in memory, since each had a process of its own. ' +
  "Assert in afterEach, or give the suite { isolation: 'file' }.";

const COMMENTS_AND_STRINGS = /\/\/.*|\/\*[\s\S]*?\*\/|(["'])(?:\\.|(?!\1).)*\1/g;
/** node:assert's functions, called by a name of their own. Compilers write such a call as `(0, _assert.ok)(`. */
const BARE_ASSERTION =
  /(?<![\w$.])(assert|ok|equal|notEqual|(not)?([dD]eep|[sS]trict|(partial)?[dD]eepStrict)Equal|match|doesNotMatch|throws|doesNotThrow|rejects|doesNotReject)\s*\(|\(0, [\w$]*assert[\w$]*\.\w+\)\(/;

function givesTestsOwnProcesses(suite: Suite, byDefault: string): boolean {
  const isolation = inherited(suite, 'isolation') ?? byDefault;
  return suite.children.some((child) =>
    child.kind === 'test' ? isolation === 'test' : givesTestsOwnProcesses(child, byDefault),
  );
}

/** The warning comes when the activity's phase ends. */
function watch(activity: Activity, callbacks: unknown[], warning: string): void {
  const madeBefore = assertionsMade;
  const sources = callbacks.map((callback) => Function.prototype.toString.call(callback));
  let asserts = sources.some((source) => BARE_ASSERTION.test(source.replace(COMMENTS_AND_STRINGS, '')));
  const watches = watchAssertionLibraries((library, user) => {
    // Packages use node:assert to check their own arguments.
    asserts ||= library === 'chai' || !isInstalled(user);
  });
  activity.atPhaseEnd(() =>
    withOriginals(() => {
      for (const stop of watches) stop();
      if (asserts || assertionsMade > madeBefore) activity.warn(warning);
    }),
  );
}

/** Call it before an afterAll hook runs. */
export function watchForBlindAssertions(activity: Activity, { callback, location }: Hook): void {
  withOriginals(() => {
    if (givesTestsOwnProcesses(activity.suite, activity.settings.isolation))
      watch(activity, [callback], `${at(location)}This afterAll hook ${BLIND}`);
  });
}

/** Call it before the listeners run in a process whose tests were forks of it. */
export function watchExitListeners(activity: Activity, listeners: unknown[]): void {
  if (listeners.length === 0) return;
  withOriginals(() => {
    const own = listeners.filter((listener) => !isInstalled(fileOfFunction(listener)));
    watch(activity, own, `An exit listener from the file's load or from beforeAll ${BLIND}`);
  });
}

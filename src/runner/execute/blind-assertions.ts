// An afterAll hook does not see what tests did in processes of their own, so an assertion in it may pass for that reason
// alone. This notices that the hook makes one, and changes nothing about how it goes.

import { at } from '../../common/record/failure.js';
import { assertionsMade } from '../../common/record/scope.js';
import { watchAssertionLibraries } from '../../system/node/assertion-use.js';
import { withOriginals } from '../../system/node/originals.js';
import { type Hook, inherited, type Suite } from '../define/tree.js';
import type { Activity } from './activity.js';

const BLIND =
  'This afterAll hook makes an assertion, but cannot see what the tests changed in memory, since each had a process of its own. ' +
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

/** Call it before an afterAll hook runs. The warning comes when the hook has returned. */
export function watchForBlindAssertions(activity: Activity, { callback, location }: Hook): void {
  withOriginals(() => {
    if (!givesTestsOwnProcesses(activity.suite, activity.settings.isolation)) return;
    const madeBefore = assertionsMade;
    const source = Function.prototype.toString.call(callback).replace(COMMENTS_AND_STRINGS, '');
    let asserts = BARE_ASSERTION.test(source);
    const watches = watchAssertionLibraries(() => {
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
